"""Importing a PGN file. Its players are names, never accounts."""

import pickle
import tempfile
from collections.abc import Iterator
from pathlib import Path

from chesssrv.core.core import Core
from chesssrv.core.imports import ImportedGame, Imports
from chesssrv.formats.findings import Progress
from chesssrv.formats.pgn.duplicates import DuplicateFinder, players_of
from chesssrv.formats.pgn.game import PgnGame
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.text import TextReader


class PgnImport:
    """Made by checking everything, which changes nothing. `store` then adds whatever had no problem."""

    def __init__(
        self, core: Core, path: Path, reader: TextReader, progress: Progress, *, keep_legal: bool = False
    ) -> None:
        self._core = core
        self._progress = progress
        self._count = 0
        # Checked games wait on disk, so that a large file does not need a large machine.
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        findings, duplicates = reader.findings, DuplicateFinder(core.archive)
        for parsed in progress(read_games(reader, path, keep_legal=keep_legal), "Reading games"):
            keys = duplicates.keys(parsed)
            if duplicates.has(parsed, keys):
                findings.counts["already there"] += 1
                continue
            game = _to_game(parsed, keys[0])
            if (earlier := duplicates.earlier_part(parsed)) is not None:
                game.continues = earlier.number
                findings.note(path, parsed.line, f"this goes on from the unfinished game {earlier.id}, and replaces it")
            elif core.archive.find(game.id) is not None:
                findings.problem(path, parsed.line, f"the ID {game.id!r} belongs to a different game")
                continue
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


def _to_game(parsed: PgnGame, key: str) -> ImportedGame:
    white, black = players_of(parsed)
    return ImportedGame(
        id=f"pgn-{key[:12]}",
        key=key,
        white=white,
        black=black,
        start_fen=parsed.start_fen,
        fen=parsed.fen,
        outcome=parsed.outcome,
        moves=list(zip(parsed.moves, parsed.clocks, strict=True)),
        tags=parsed.tags,
        started_at=parsed.started_at,
        variant=parsed.variant,
    )
