"""Tournaments between bots: their schedules, their running and their scores."""
