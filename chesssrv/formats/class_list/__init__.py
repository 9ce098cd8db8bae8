"""Class lists as schools export them: a table, what its columns mean, and the people in it. See docs/club.md."""
