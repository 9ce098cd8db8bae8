"""Checks that an export to a PGN file would destroy nothing that the database lacks."""

from functools import cached_property
from pathlib import Path

from chesssrv import limits
from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.formats.findings import Findings, Progress, WouldLose, listed
from chesssrv.formats.pgn.duplicates import players_of
from chesssrv.formats.pgn.game import PgnGame
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.pgn.tags import PLAYED_RESULT
from chesssrv.formats.text import TextReader


def require_nothing_foreign(core: Core, path: Path, progress: Progress) -> None:
    if not path.is_file() or not path.stat().st_size:
        return
    reader, holdings = TextReader(Findings(), limits.EXPORTED_FILE_BYTES), _Holdings(core)
    stray_comments: list[int] = []
    foreign = [
        f"{game.tags.get('White', '?')} - {game.tags.get('Black', '?')}, line {game.line}"
        for game in progress(read_games(reader, path, on_stray_comment=stray_comments.append), "Checking the file")
        if not holdings.include(game)
    ]
    if foreign:
        raise WouldLose(path, f"games, moves or annotations that this database does not have: {listed(foreign)}")
    if stray_comments:
        raise WouldLose(path, f"text that no export has written (a comment on line {stray_comments[0]})")
    if reader.findings.problems:
        raise WouldLose(path, f"text that no export has written ({reader.findings.problems[0]})")


class _Holdings:
    def __init__(self, core: Core) -> None:
        self._archive = core.archive

    def include(self, game: PgnGame) -> bool:
        if game.is_annotated:
            return False
        for game_id in self._candidates(game):
            record = self._archive.find(game_id)
            if record is None:
                continue
            if game.outcome.result not in ("*", record.result) and game.tags.get(PLAYED_RESULT) != record.result:
                continue
            known = {(ply, uci) for ply, (uci, _) in enumerate(self._archive.moves(record), 1)}
            for _, moves in self._archive.earlier_moves(record):
                known.update(enumerate(moves, 1))
            if known.union(one[:2] for one in self._archive.taken_back(record)).issuperset(enumerate(game.moves, 1)):
                return True
        return self._archive.history.was_removed(game.tags.get("GameId", ""), after_starting=True)

    def _candidates(self, game: PgnGame) -> list[str]:
        if "GameId" in game.tags and self._archive.find(game.tags["GameId"]):
            return [game.tags["GameId"]]
        return self._imported.get(hash((*players_of(game), game.fen)), [])

    @cached_property
    def _imported(self) -> dict[int, list[str]]:
        """Imported games' IDs, by players and final position. Their exports have no GameId tag."""
        game_ids: dict[int, list[str]] = {}
        for record in self._archive.search.stream(GameFilter()):
            row = record.row
            if row.import_key is not None:
                game_ids.setdefault(hash((row.white_name, row.black_name, row.fen)), []).append(record.id)
        return game_ids
