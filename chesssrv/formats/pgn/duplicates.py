"""Finds whether the database has a game from a PGN file already, whole or as far as it had got."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from functools import cached_property

from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.formats.pgn.game import PgnGame
from chesssrv.formats.pgn.tags import ROSTER
from chesssrv.rules.board import make_board
from chesssrv.rules.variant import Variant

_NAMING_TAGS = ("Event", "Site", "Date", "Round", "White", "Black", "Board", "UTCDate", "UTCTime", "GameId", "GameURL")
_LATEST_MEETINGS = 20

_ByMoves = dict[int, dict[str, list[tuple[int, str]]]]
"""Games' numbers and IDs, by their count of plies and then by their moves."""


class DuplicateFinder:
    """For one file. A stored game stands for only one of the file's, since two bots may play the same twice."""

    def __init__(self, archive: GameArchive) -> None:
        self._archive = archive
        self._copies = Counter[bytes]()
        self._claimed: set[int] = set()
        self._namesakes: dict[int, _ByMoves] = {}

    def keys(self, game: PgnGame) -> list[str]:
        """Return the game's import key, and then those that earlier versions would have given it."""
        forms = [(game.tags, game.start_fen), *_earlier_forms(game)]
        tail = f", {json.dumps(game.moves)}]"
        digests = [_digest(game, *form, tail) for at, form in enumerate(forms) if form not in forms[:at]]
        self._copies[digests[0]] += 1
        return [hashlib.sha256(digest + b"%d" % self._copies[digests[0]]).hexdigest() for digest in digests]

    def has(self, game: PgnGame, keys: list[str]) -> bool:
        if (record := next(filter(None, map(self._archive.history.with_import_key, keys)), None)) is not None:
            if record.status == "aborted":
                self._claimed.add(record.number)
            return True
        if "GameId" in game.tags and (own := self._archive.find(game.tags["GameId"])) and _has_players(own, game):
            return self._moves(own)[: len(game.moves)] == game.moves
        if not game.outcome.is_aborted or _is_anonymous(game):
            return False
        meetings = self._archive.history.imported_between(*players_of(game), _LATEST_MEETINGS)
        return any(
            self._is_named_alike(one, game) and self._moves(one)[: len(game.moves)] == game.moves for one in meetings
        )

    def earlier_part(self, game: PgnGame) -> GameRecord | None:
        """Return a stored game without a result that this one goes on from."""
        namesakes = self._unfinished_namesakes(game)
        lengths = [len(game.moves)] if _is_anonymous(game) else namesakes.keys()
        parts = [part for plies in lengths for part in namesakes.get(plies, {}).get(" ".join(game.moves[:plies]), ())]
        for number, game_id in sorted(parts):
            if number not in self._claimed:
                self._claimed.add(number)
                return self._archive.get(game_id)
        return None

    def _unfinished_namesakes(self, game: PgnGame) -> _ByMoves:
        """Each is read only once, since a file of opening lines has thousands of games with the same tags."""
        name = _name(game.tags, game.start_fen, game.variant)
        for game_id in self._unfinished.pop(name, ()):
            record = self._archive.get(game_id)
            same_length = self._namesakes.setdefault(name, {}).setdefault(record.plies, {})
            same_length.setdefault(" ".join(self._moves(record)), []).append((record.number, game_id))
        return self._namesakes.get(name, {})

    @cached_property
    def _unfinished(self) -> dict[int, list[str]]:
        game_ids: dict[int, list[str]] = {}
        for record in self._archive.history.imported_unfinished():
            game_ids.setdefault(self._name_of(record), []).append(record.id)
        return game_ids

    def _is_named_alike(self, record: GameRecord, game: PgnGame) -> bool:
        return self._name_of(record) == _name(game.tags, game.start_fen, game.variant)

    def _name_of(self, record: GameRecord) -> int:
        return _name(self._archive.tags(record), record.row.start_fen, record.variant)

    def _moves(self, record: GameRecord) -> list[str]:
        return [uci for uci, _ in self._archive.moves(record)]


def players_of(game: PgnGame) -> tuple[str, str]:
    return game.tags.get("White", "").strip() or "?", game.tags.get("Black", "").strip() or "?"


def _has_players(record: GameRecord, game: PgnGame) -> bool:
    return (record.row.white_name, record.row.black_name) == players_of(game)


def _is_anonymous(game: PgnGame) -> bool:
    return players_of(game) == ("?", "?")


def _name(tags: Mapping[str, str], start_fen: str, variant: Variant) -> int:
    return hash((start_fen, variant, *(tags.get(name, ROSTER.get(name)) for name in _NAMING_TAGS)))


def _earlier_forms(game: PgnGame) -> list[tuple[dict[str, str], str]]:
    """Return the tags and start positions with which earlier versions may have stored the game."""
    without_variant = {name: value for name, value in game.tags.items() if name != "Variant"}
    if game.variant == Variant.CHESS960:
        # Unless its tags named the variant, they took it for standard chess and dropped its castling rights.
        stripped = make_board(game.start_fen).fen()
        return [] if stripped == game.start_fen else [(without_variant, stripped), (game.tags_as_written, stripped)]
    # Version 1.0 kept the case of tag names, and its exports left Variant out.
    forms = [game.tags_as_written, without_variant]
    if "Variant" not in game.tags:
        forms.append(game.tags | {"Variant": "Standard"})
    return [(tags, game.start_fen) for tags in forms]


def _digest(game: PgnGame, tags: dict[str, str], start_fen: str, tail: str) -> bytes:
    # As an export would write the tags, so that importing that export finds the same game.
    whole = {**ROSTER, **tags, "Result": game.outcome.result, "FEN": start_fen, "SetUp": ""}
    return hashlib.sha256(f"[{json.dumps(sorted(whole.items()))}{tail}".encode()).digest()
