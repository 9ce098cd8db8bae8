"""A self-hosted chess server. docs/architecture.md is the map."""

__version__ = "1.6.0"
