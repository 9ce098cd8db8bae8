from chesssrv.failure import Failure


class StoreError(Failure):
    """A change was not stored, and nothing of it is on disk."""

    message = "The server could not save that. Nothing changed; please try again."


class StoreUnavailable(StoreError):
    """The disk is full, failing or locked, so the same change may work later."""


class StoreClosed(StoreError):
    message = "The server is stopping."


class Conflict(StoreError):
    """The change broke a constraint, such as a name being unique."""
