"""Whether a game's result still counts, now that its pairing may have been changed."""

from chesssrv.rules.correction import CORRECTED, FORFEITED, TAKEN_BACK, VOID, Correction
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.store.tournaments import RulingRow


def correction_of(outcome: Outcome, pairing: RulingRow) -> Correction | None:
    """Return what counts in place of a game's outcome, or None if that stands."""
    if pairing.is_taken_back:
        return TAKEN_BACK
    if outcome.is_aborted:
        # It never had a result, and the pairing may have had another game since.
        return None
    if pairing.is_wooden:
        return TAKEN_BACK
    if pairing.is_void:
        return VOID
    if pairing.ruling is None:
        return None
    if pairing.ruling == outcome.result and (not pairing.is_forfeit or outcome.termination == Termination.NO_SHOW):
        return None
    return FORFEITED[pairing.ruling] if pairing.is_forfeit else CORRECTED[pairing.ruling]
