"""Stored games, read without loading them for play."""
