"""The read-only routes for programs: games as JSON, health and metrics. See docs/web.md."""
