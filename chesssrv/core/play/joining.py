"""Joining a game that waits for its second player, or calling it off. Who may join is for `lobby.admission`."""

from chesssrv import errors
from chesssrv.core.play.change import Change
from chesssrv.core.play.game import Game, Listener
from chesssrv.rules import events
from chesssrv.rules.seat import Seat
from chesssrv.store import challenge_answers
from chesssrv.store.statements import Job


def join(game: Game, seat: Seat, on_start: Listener | None = None) -> None:
    """Take the guest's seat and start the game. `on_start` is the first to hear of it."""
    with game.lock:
        if game.is_cancelled:
            raise errors.NoSuchGame
        seated = game.seats if game.lineup else (game.terms.host,)
        if any(one.account_id == seat.account_id for one in seated):
            raise errors.AlreadyInGame
        guest = game.terms.guest
        if game.lineup is not None or (guest and guest.account_id != seat.account_id):
            raise errors.GameFull
        change = Change((events.Started(),), lineup=game.terms.lineup_with(seat))
        change.extra_jobs = _answer(game, is_accepted=True)
        game.commit(game.time.play_now(), change, on_start)


def cancel(game: Game, account_id: int | None, *extra_jobs: Job, reason: str = "") -> None:
    """Withdraw a waiting game as its host, or decline it as its guest. Nothing of it is kept."""
    with game.lock:
        if game.is_cancelled:
            raise errors.NoSuchGame
        if account_id not in (seat.account_id for seat in game.seats):
            raise errors.NotAPlayer
        if game.lineup is not None:
            raise errors.GameFull("The game has started already.")
        cancelled = events.Cancelled(by_host=account_id == game.terms.host.account_id, reason=reason)
        if not cancelled.by_host:
            extra_jobs += _answer(game, is_accepted=False)
        game.commit(game.time.play_now(), Change((cancelled,), is_cancellation=True, extra_jobs=extra_jobs))


def _answer(game: Game, *, is_accepted: bool) -> tuple[Job, ...]:
    """Return the jobs that keep the answer to a challenge for its sender's next page. A program hears it at once."""
    host, guest = game.terms.host, game.terms.guest
    if not host.is_in_browser or host.account_id is None or guest is None or guest.account_id is None:
        return ()
    return challenge_answers.add(host.account_id, guest.account_id, game.id, is_accepted=is_accepted)
