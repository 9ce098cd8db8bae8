"""What programs read. See docs/web.md."""
