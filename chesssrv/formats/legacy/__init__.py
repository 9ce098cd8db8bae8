"""The data folder of the original correspondence server. See docs/legacy.md."""
