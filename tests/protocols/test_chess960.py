"""No TCP protocol can play Chess960, and a legacy folder cannot hold it."""

import pytest

from chesssrv import errors
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.seat import BROWSER_ABILITIES, Client
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from tests.support.chess960 import begin_game
from tests.support.seats import correspondence_game
from tests.support.tools import eventually, files

# The one position that nothing but its variant keeps from these clients.
USUAL = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1"


def challenge_bob(server, time=None):
    server.add_accounts("ann", "bob")
    ann = server.core.accounts.get("ann").seat(Client("web", BROWSER_ABILITIES))
    terms = Terms(ann, time=time, start_fen=USUAL, variant=Variant.CHESS960)
    return server.core.invitations.invite(terms, server.core.accounts.get("bob"))


@pytest.mark.parametrize(("revision", "no_such_game_to_move_in"), [("classic", 1), ("android", 2)])
def test_a_correspondence_client_finds_no_such_game(server, revision, no_such_game_to_move_in):
    playing, waiting = begin_game(server, USUAL), begin_game(server, USUAL, is_joined=False, is_open=True)
    invitation = challenge_bob(server)
    ann, bob = getattr(server, revision)(), getattr(server, revision)("bob")
    assert ann.log_in("ann") == []
    assert bob.ask("opengames") == 0
    assert [bob.ask(f"joingame {game.id}") for game in (playing, waiting, invitation)] == [1, 1, 1]
    for command in ("getgamedata", "loadgame", "draw", "reject", "forfeit", "archive", "restore"):
        assert ann.ask(f"{command} {playing.id}") == 1
    assert ann.step(playing.id, "e2e4") == no_such_game_to_move_in
    assert (playing.status, playing.position.moves) == ("playing", [])


def test_an_xml_client_hears_nothing_of_it(server):
    bob = server.xml("bob")
    server.web("ann").get("/")
    game = challenge_bob(server, TimeControl(300))
    assert "not invited" in bob.refused("ann", "<inviteaccept />")
    server.core.open_games.join(game, server.core.accounts.get("bob").seat(Client("web", BROWSER_ABILITIES)))
    assert "no game" in bob.refused("ann", "<state />")
    assert server.web("ann").act(game.id, "chat", "good luck") is None
    bob.has_heard_nothing()


def test_only_a_client_that_can_play_it_ends_its_pause_after_a_restart(start):
    server = start()
    game_id = begin_game(server, time=TimeControl(300)).id
    server.stop()
    server = start()
    server.classic("ann")
    server.xml("bob").has_heard_nothing()
    game = server.core.games.get(game_id)
    assert game.is_paused
    for name in ("ann", "bob"):
        server.web(name).get("/")
    eventually(lambda: not game.is_paused)


def test_an_arena_bot_cannot_be_challenged(server):
    server.arena("bob")
    with pytest.raises(errors.NotAvailable, match="only standard chess"):
        challenge_bob(server)


def test_a_legacy_folder_leaves_it_out_with_one_note(start, tmp_path):
    followed, folder = tmp_path / "followed", tmp_path / "folder"
    server = start(export_dir=followed)
    begin_game(server)
    begin_game(server, is_joined=False)
    correspondence_game(server, game_id="plain")
    for _ in range(2):
        output = server.cli("export", folder)
        assert (output.status, output.err.count("Chess960 games are left out")) == (0, 1)
    assert [line.split(",")[0] for line in (folder / "active_games.csv").read_text().splitlines()] == ["plain"]
    assert sorted(path.name for path in (folder / "games").glob("*.txt")) == ["plain.txt"]
    eventually(lambda: server.exported(followed) == files(folder))
    server.ok("export", folder, "--new-passwords")
    server.ok("import", folder)
    assert server.sql("SELECT variant, count(*) FROM game_variants GROUP BY 1") == [("chess960", 2), ("standard", 1)]


def test_a_folders_game_with_the_same_id_is_a_different_game(server, tmp_path):
    folder = tmp_path / "folder"
    correspondence_game(server, game_id="plain")
    server.ok("export", folder, "--new-passwords")
    server.sql("UPDATE games SET variant = 'chess960'")
    assert "a different game" in server.cli("import", folder).err
    assert "does not have" in server.cli("export", folder).err
    server.ok("import", folder, "--keep-both")
    server.ok("export", folder)
