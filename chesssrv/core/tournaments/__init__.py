"""Tournaments on the arena and in rounds: their schedules, their running and their scores."""
