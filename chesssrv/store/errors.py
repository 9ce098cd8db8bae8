from chesssrv.errors import NotSaved


class StoreUnavailable(NotSaved):
    """The disk is full, failing or locked, so the same change may work later."""


class Conflict(NotSaved):
    """The change broke a constraint, such as a name being unique."""
