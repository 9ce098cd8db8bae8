"""The root of every expected error."""


class Failure(Exception):
    """Something went wrong for a known reason, and `str()` of it tells a person which."""

    message = "That did not work."

    def __init__(self, message: str | None = None) -> None:
        super().__init__(message or self.message)


class NotSaved(Failure):
    """A change was not stored, and nothing of it is on disk."""

    message = "The server could not save that. Nothing changed; please try again."


class Stopping(NotSaved):
    message = "The server is stopping."
