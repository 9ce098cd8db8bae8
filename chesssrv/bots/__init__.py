"""Clients that play on the arena or through the Lichess API.

A bot is one function from a board to a move; see docs/bots.md.

The names below are the only public Python interface of chesssrv. Every other module may change in any release.
"""

from chesssrv.bots.client import ArenaError, GameResult, GiveUp, LoginFailed, play, play_games

__all__ = ["ArenaError", "GameResult", "GiveUp", "LoginFailed", "play", "play_games"]
