"""Accounts, games and everything between them, decided once for all protocols. No sockets, no wire formats."""
