"""An action and its row of the audit log are stored together, or not at all."""

import pytest

from chesssrv.core.admin.backups import Backups
from tests.support.club import organiser
from tests.support.seats import correspondence_game
from tests.support.tools import eventually

ROWS = "SELECT organiser, act, player FROM organiser_acts"
REFUSE_ROWS = "CREATE TRIGGER refuse BEFORE INSERT ON acts BEGIN SELECT RAISE(ABORT, 'no'); END"
COMMANDS = [
    ("user add eve", "add account", "eve"),
    ("user passwd ann", "reset password", "ann"),
    ("user disable dan", "disable account", "dan"),
    ("user enable dan", "enable account", "dan"),
    ("user promote ann", "make organiser", "ann"),
    ("user demote ann", "unmake organiser", "ann"),
    ("user rename eve eva", "rename account", "eva"),
    ("user delete eva", "delete account", "deleted-5"),
    ("game abort first", "abort game", None),
    ("game adjudicate second 1-0", "adjudicate game", None),
    ("game delete second", "delete game", None),
    ("game delete waiting", "delete game", None),
    ("tournament create cup ann bob cat --format swiss --clock 3d", "create tournament", None),
    ("tournament enter cup dan", "enter player", "dan"),
    ("tournament bye cup dan", "give bye", "dan"),
    ("tournament withdraw cup cat", "withdraw player", "cat"),
    ("tournament start cup", "start round", None),
    ("tournament result cup 1 ann 1-0", "set result", "ann"),
    ("tournament finish cup", "finish tournament", None),
    ("tournament create bots ann bob", "create tournament", None),
    ("tournament cancel bots", "cancel tournament", None),
]


def test_no_command_is_done_if_its_row_cannot_be_stored(server):
    server.add_accounts("ann", "bob", "cat", "dan")
    for game_id in ("first", "second"):
        correspondence_game(server, game_id=game_id)
    assert server.classic("ann").ask("creategame waiting") == 0
    server.stop()
    for command, act, player in COMMANDS:
        server.sql(REFUSE_ROWS)
        before, rows = server.dump(), len(server.sql(ROWS))
        assert (server.cli(*command.split(), stdin="pw\n").status, server.dump()) == (1, before), command
        server.sql("DROP TRIGGER refuse")
        server.ok(*command.split(), stdin="pw\n")
        assert server.sql(ROWS)[rows:] == [(None, act, player)]


def test_chat_stays_on_if_its_row_cannot_be_stored(server):
    boss = organiser(server)
    server.sql(REFUSE_ROWS)
    assert boss.post("/organise/chat", chat="off").status == 503
    assert (server.core.chat.is_off, server.sql("SELECT is_chat_off FROM server_state")) == (False, [(0,)])


@pytest.mark.expects_errors
def test_a_backup_that_cannot_be_made_leaves_no_row(server, monkeypatch):
    boss = organiser(server)
    monkeypatch.setattr(server.core.store, "copy", lambda reader, path: (path / "no folder").touch())
    assert boss.post("/organise/backup").status == 503
    assert [act for _, act, _ in server.sql(ROWS)] == ["make organiser"]


def test_a_download_leaves_a_row_only_once_it_reaches_its_last_piece(server):
    _, pieces = Backups(server.core).download()
    next(pieces)
    pieces.close()
    assert server.sql(ROWS) == []
    organiser(server).post("/organise/backup")
    eventually(lambda: ("boss", "download backup", None) in server.sql(ROWS))
