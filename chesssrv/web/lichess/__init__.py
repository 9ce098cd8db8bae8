"""The Lichess Bot and Board API, as one more protocol over the core. See docs/protocols/lichess.md."""
