"""The rules of a game, as plain values and functions: no gevent and no store. The time is always passed in."""
