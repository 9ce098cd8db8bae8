"""Text formats, in files and on the wire."""
