"""Importing a PGN file. Its players are names, never accounts."""

import hashlib
import json
import pickle
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from chess.pgn import Headers

from chesssrv.core.core import Core
from chesssrv.core.imports import ImportedGame, Imports
from chesssrv.formats.findings import Progress
from chesssrv.formats.pgn.reader import PgnGame, read_games
from chesssrv.formats.text import TextReader

_DATE = re.compile(r"(\d{4})(?:[./-](\d\d?|\?\?)(?:[./-](\d\d?|\?\?))?)?", re.ASCII)


class PgnImport:
    """Made by checking everything, which changes nothing. `store` then adds whatever had no problem."""

    def __init__(self, core: Core, path: Path, reader: TextReader, progress: Progress) -> None:
        self._core = core
        self._progress = progress
        self._count = 0
        # Checked games wait on disk, so that a large file does not need a large machine.
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        findings, copies = reader.findings, Counter[bytes]()
        for parsed in progress(read_games(reader, path), "Reading games"):
            game = _to_game(parsed, copies)
            stored = core.records.find(game.id)
            if (stored is not None and stored.row.import_key == game.key) or self._is_own_export(game):
                findings.counts["already there"] += 1
            elif stored is not None:
                findings.problem(path, parsed.line, f"the ID {game.id!r} belongs to a different game")
            else:
                pickle.dump(game, self._spool)
                self._count += 1
        findings.counts["game"] += self._count

    def store(self) -> None:
        Imports(self._core).add_games(self._progress(self._unspool(), "Storing games", self._count), set())

    def _unspool(self) -> Iterator[ImportedGame]:
        with self._spool as spool:
            spool.seek(0)
            for _ in range(self._count):
                yield pickle.load(spool)

    def _is_own_export(self, game: ImportedGame) -> bool:
        stored = self._core.records.find(game.tags.get("GameId", ""))
        if stored is None or (stored.row.white_name, stored.row.black_name) != (game.white, game.black):
            return False
        own_moves = [uci for uci, _ in self._core.records.moves(stored)]
        return own_moves[: len(game.moves)] == [uci for uci, _ in game.moves]


def _to_game(parsed: PgnGame, copies: Counter[bytes]) -> ImportedGame:
    moves = [move.uci() for move in parsed.board.move_stack]
    start_fen = parsed.board.root().fen()
    # As an export would write the tags, so that importing that export finds the same game.
    tags = {**Headers(), **parsed.tags, "Result": parsed.outcome.result, "FEN": start_fen, "SetUp": ""}
    digest = hashlib.sha256(json.dumps([sorted(tags.items()), moves]).encode()).digest()
    # Two bots may well play the very same game twice.
    copies[digest] += 1
    key = hashlib.sha256(digest + b"%d" % copies[digest]).hexdigest()
    return ImportedGame(
        id=f"pgn-{key[:12]}",
        key=key,
        white=tags["White"].strip() or "?",
        black=tags["Black"].strip() or "?",
        start_fen=start_fen,
        fen=parsed.board.fen(),
        outcome=parsed.outcome,
        moves=list(zip(moves, parsed.clocks, strict=True)),
        tags=parsed.tags,
        started_at=_earliest_day(tags["Date"]),
    )


def _earliest_day(text: str) -> str | None:
    match = _DATE.fullmatch(text.strip())
    try:
        day = match and date(*(int(part) if part and part.isdigit() else 1 for part in match.groups()))
    except ValueError:
        return None
    return f"{day} 00:00:00" if day else None
