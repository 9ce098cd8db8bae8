"""Whatever an import accepts can be listed and exported, and whatever it refuses is refused briefly."""

import pytest

from chesssrv import limits
from chesssrv.formats.legacy import accounts_file, csv_table
from tests.support.original_server import OriginalServer
from tests.support.seats import correspondence_game
from tests.support.tools import edit

LAST = limits.STORED_MOVE_NUMBER
STALE = "stale,bob,ann,0,0,5"


@pytest.mark.parametrize(
    ("name", "old", "new", "report"),
    [
        *(
            (
                "active_games.csv",
                STALE,
                f"stale,bob,ann,0,0,{turn}",
                "csv:9: the turn is a whole number from 1 to 2,000",
            )
            for turn in (0, -1, LAST + 1, 2**31, 10**30, "٣")
        ),
        ("active_games.csv", "mate,bob,ann,0,1,2", f"mate,bob,ann,0,1,{LAST}", "from 1 to 2,000,000,000"),
        ("active_games.csv", STALE, STALE + "0" * 5000, "csv:9: column 6 is longer than 256 bytes"),
        ("active_games.csv", STALE, "stale,bob,ann,0," + "1" * 5000 + ",5", "csv:9: column 5 is longer"),
        ("active_games.csv", "stale,", "é" * 126 + ",", "csv:9: the ID is too long"),
        ("active_games.csv", "stale,bob", "stale," + "b" * 257, "csv:9: column 2 is longer"),
        ("accounts.csv", "-dash,", "é" * 129 + ",", "csv:4: the name is longer than 256 bytes"),
        ("games/stale.txt", "1\n1\n", "1" * 5000 + "\n1\n", "stale.txt:1: a castling right is 0 or 1"),
    ],
    ids=range(13),
)
def test_what_is_too_large_is_refused(database, source, name, old, new, report):
    edit(source / name, old, new)
    output = database.cli("import", source)
    assert (output.status, report in output.err, len(output.err) < 2000) == (1, True, True), output.err


def test_the_largest_game_is_listed_played_and_exported(server, folder, tmp_path):
    game_id, name = "i" * 251, "n" * 256
    server.add_accounts("ann")
    server.ok("export", folder, "--new-passwords")
    old = OriginalServer(folder)
    old.register(name, "pw")
    for one in (game_id, "open"):
        old.create(one, name)
        old.change(one, turn=LAST, open=1)
    old.join(game_id, "ann")
    server.ok("import", folder)

    host, ann = server.android(), server.classic("ann")
    assert [record[5] for record in host.log_in(name, "pw")] == [LAST, LAST]
    host.send("opengames")
    assert [record[0] for record in host.records()] == ["open"]
    for client, move in ((host, "e2e4"), (ann, "e7e5"), (host, "g1f3"), (ann, "b8c6")):
        client.move(game_id, move)
        server.ok("export", folder)
    assert ann.record(game_id)[4] == LAST + 2
    assert server.sql("SELECT max(move_number) FROM game_moves") == [(LAST + 1,)]
    server.ok("export", tmp_path / "classic", "--classic")
    server.ok("export", tmp_path / "all.pgn")
    assert f"{LAST + 1}. Nf3" in (tmp_path / "all.pgn").read_text()
    assert f"{LAST}. e4" in server.ok("show", game_id)
    assert [server.web().get(path).status for path in ("/", "/games", "/api/games", f"/games/{game_id}")] == [200] * 4


def test_a_game_that_is_kept_beside_another_gets_an_id_that_can_be_a_file_name(server, folder):
    correspondence_game(server)
    server.sql("UPDATE games SET public_id = ?", "i" * 251)
    server.ok("export", folder, "--new-passwords")
    OriginalServer(folder).change("i" * 251, white="bob", black="ann")
    server.ok("import", folder, "--keep-both")
    server.ok("export", folder)
    assert list(OriginalServer(folder).rows) == ["i" * 251, "i" * 249 + "-2"]


def test_damaged_accounts_are_not_each_compared_with_every_player():
    class Name(str):
        __slots__ = ()

        def casefold(self):
            folded.append(self)
            return super().casefold()

    folded, players = [], {Name(f"p{number}-") for number in range(300)}
    lines = [csv_table.Line(1, [f"{name} secret"]) for name in players]
    without_row = accounts_file.PlayersWithoutRow(lines, players)
    assert [without_row.meant_by(line.cells) for line in lines] == [{name} for name in players]
    assert len(folded) == len(players)
