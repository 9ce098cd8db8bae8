"""The computer: playing against people, and reviewing their games."""
