"""Accounts, their names and passwords, and logging in."""
