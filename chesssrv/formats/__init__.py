"""Files: legacy folders, PGN, opening books, class lists and standings."""
