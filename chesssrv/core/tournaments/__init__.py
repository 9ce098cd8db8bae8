"""Tournaments. A schedule says who meets whom, and a runner seats them: on the arena, or round by round."""
