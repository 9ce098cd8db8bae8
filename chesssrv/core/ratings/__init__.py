"""Glicko-2 ratings."""
