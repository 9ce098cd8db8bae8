"""Every expected error. Each protocol maps these to its own replies."""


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


class Refusal(Failure):
    """The core will not do what was asked, and has changed nothing."""


class BadName(Refusal):
    pass


class BadPassword(Refusal):
    pass


class NameTaken(Refusal):
    message = "That name is taken."


class NoSuchAccount(Refusal):
    message = "There is no account with that name."


class WrongPassword(Refusal):
    message = "Wrong name or password."


class SignupClosed(Refusal):
    message = "Sign-up is closed on this server. Ask its operator for an account."


class OverLimit(Refusal):
    """A rate or a quota is used up."""


class BadGameId(Refusal):
    pass


class BadTimeControl(Refusal):
    pass


class GameIdTaken(Refusal):
    message = "A game with that ID exists already."


class NoSuchGame(Refusal):
    message = "There is no such game."


class UnsuitableTerms(NoSuchGame):
    message = "That program cannot play on those terms."


class HostAway(NoSuchGame):
    message = "That game's host is not here just now."


class HostBusy(NoSuchGame):
    message = "That player is in another timed game just now."


class DamagedGame(Refusal):
    def __init__(self, game_id: str, cause: object) -> None:
        super().__init__(f"The stored game {game_id} is damaged ({cause}). The operator can abort or delete it.")
        self.cause = str(cause)

    @classmethod
    def of(cls, game_id: str, error: Exception) -> "DamagedGame":
        """Return any error that one game has caused as damage to that game."""
        return error if isinstance(error, DamagedGame) else cls(game_id, error)


class BadPosition(Refusal):
    pass


class NotAllowed(Refusal):
    """The game's terms, its seats or its state do not allow this."""


class NotAPlayer(Refusal):
    message = "You are not a player in that game."


class AlreadyInGame(Refusal):
    message = "You are in that game already."


class GameFull(Refusal):
    message = "That game already has two players."


class NotAvailable(Refusal):
    """The other person cannot be invited or written to."""


class NoOpponent(Refusal):
    message = "The game has not started."


class GameOver(Refusal):
    message = "The game is over."


class NotYourTurn(Refusal):
    message = "It is not your turn."


class OfferUnanswered(Refusal):
    message = "The draw offer has to be answered first."


class PromotionPending(Refusal):
    message = "Choose a piece for your promotion first."


class IllegalMove(Refusal):
    message = "That move is not legal."


class WrongColor(IllegalMove):
    message = "That is your opponent's piece."


class PromotionPieceNeeded(IllegalMove):
    message = "A pawn that reaches the last rank needs a promotion piece."


class NothingToPromote(Refusal):
    message = "You have no pawn to promote."


class BadPromotionPiece(Refusal):
    message = "A pawn becomes a queen, rook, bishop or knight."


class NoOffer(Refusal):
    message = "There is no draw offer to answer."


class AlreadyOffered(Refusal):
    message = "You have offered a draw already."


class BadMessage(Refusal):
    pass


class BadTournament(Refusal):
    pass


class NoPairing(BadTournament):
    """No further round is possible with the players who are there."""


class NoSuchClass(Refusal):
    pass


class NoSuchTournament(Refusal):
    pass
