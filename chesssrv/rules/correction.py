"""What counts for a tournament game in place of the way that it ended."""

from dataclasses import dataclass

from chesssrv.rules.outcome import WINNERS


@dataclass(frozen=True, slots=True)
class Correction:
    result: str
    """As PGN writes it, so `*` if the game counts for nothing."""
    sentence: str
    """Exports end with it, and know their own files by it, so to reword it would make old ones look annotated."""
    is_rated: bool = False
    """Whether a rated game stays in the ratings, with this result."""


TAKEN_BACK = Correction("*", "An organiser took this game back, and it does not count.")
VOID = Correction("*", "This game is void, and neither player scores.")
CORRECTED = {
    result: Correction(result, f"An organiser corrected the result to {result}.", is_rated=True) for result in WINNERS
}
FORFEITED = {
    result: Correction(result, f"An organiser corrected the result to {result} by forfeit.")
    for result in ("1-0", "0-1")
}
ALL_CORRECTIONS = (TAKEN_BACK, VOID, *CORRECTED.values(), *FORFEITED.values())
