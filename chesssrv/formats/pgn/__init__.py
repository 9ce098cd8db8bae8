"""Portable Game Notation. See docs/pgn.md."""
