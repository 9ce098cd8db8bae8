"""Games go to the original server, are played on there, and come back."""

import chess
import pytest

from tests.support import games
from tests.support.games import board_after, uci
from tests.support.original_server import OriginalServer
from tests.support.seats import Table, correspondence_game, play, xml_game
from tests.support.tools import eventually, files

OPENING = uci("e4 e5 Nf3")


def after_opening(san):
    return uci(san, board_after(OPENING).fen())


@pytest.fixture
def move_out(server, folder):
    def export(*flags):
        server.ok("export", folder, *flags)
        return OriginalServer(folder)

    return export


@pytest.fixture(params=["served", "stopped"])
def move_in(request, server, folder):
    """Import, see that nothing is left to import or to lose by an export, and return the notes."""

    def import_(*flags):
        if request.param == "stopped":
            server.stop()
        output = server.cli("import", folder, *flags)
        assert output.status == 0, output
        stored = server.dump()
        assert server.ok("import", folder).startswith("Imported 0 games and 0 accounts")
        assert server.dump() == stored
        server.ok("export", folder)
        server.ok("check")
        if request.param == "stopped":
            server.start()
        return output.out + output.err

    return import_


def started(server, moves=OPENING, game_id="game"):
    seats = correspondence_game(server, "android", game_id)
    play(seats, moves)
    return seats


def fen(server, game_id="game"):
    return server.sql("SELECT fen FROM games WHERE public_id = ?", game_id)[0][0]


@pytest.mark.parametrize("san", ["Nc6", "Nc6 Bb5", "d5 exd5 Qxd5", "Qh4 Nxh4 g5 Nf5"])
def test_moves_that_are_the_one_short_way_to_the_folders_position_are_added(server, move_out, move_in, san):
    started(server)
    move_out().play("game", after_opening(san))
    assert f"its moves go on with {' '.join(after_opening(san))}" in move_in()
    board = board_after(OPENING + after_opening(san))
    assert (server.moves("game"), fen(server)) == (OPENING + after_opening(san), board.fen())
    server.android("ann" if board.turn else "bob").move("game", next(iter(board.legal_moves)).uci())


@pytest.mark.parametrize("san", ["Nc6 Bb5 a6", "Nc6 Bb5 a6 Ba4 Nf6 O-O Be7"])
def test_otherwise_it_goes_on_from_there_and_its_earlier_moves_are_kept(server, move_out, move_in, san, tmp_path):
    started(server)
    move_out().play("game", after_opening(san))
    assert "its earlier moves are kept apart" in move_in()
    board = board_after(OPENING + after_opening(san))
    assert (server.moves("game"), chess.Board(fen(server)).epd()) == ([], board.epd())
    server.android("ann").move("game", "h2h3")
    assert f"Earlier moves: 1. e4 e5 2. Nf3\n{board.fullmove_number}. h3\n" in server.ok("show", "game")
    server.ok("export", tmp_path / "all.pgn")
    assert "{ Earlier moves: 1. e4 e5 2. Nf3. }" in (tmp_path / "all.pgn").read_text()


def test_earlier_exports_need_no_flag_after_a_gap(server, move_out, move_in, tmp_path):
    started(server)
    earlier = [tmp_path / "earlier", tmp_path / "earlier.pgn"]
    for path in earlier:
        server.ok("export", path)
    move_out().play("game", after_opening("Nc6 Bb5 a6"))
    move_in()
    for path in earlier:
        server.ok("export", path)


@pytest.mark.parametrize(
    ("before", "there", "ending"),
    [
        (2, lambda old: old.play("game", games.FOOLS_MATE.moves[2:]), ("0-1", "checkmate")),
        (3, lambda old: old.play("game", games.FOOLS_MATE.moves[3:]), ("0-1", "checkmate")),
        (0, lambda old: old.play("game", games.FOOLS_MATE.moves), ("0-1", "checkmate")),
        (0, lambda old: old.play("game", games.STALEMATE.moves), ("1-0", "recorded")),
        (2, lambda old: old.forfeit("game", "bob"), ("0-1", "resignation")),
        (2, lambda old: (old.play("game", ["e2e4"]), old.forfeit("game", "ann")), ("1-0", "resignation")),
        (2, lambda old: (old.offer_draw("game"), old.accept_draw("game")), ("1/2-1/2", "agreement")),
    ],
)
def test_a_game_that_ended_there_ends_here(server, move_out, move_in, before, there, ending):
    started(server, games.FOOLS_MATE.moves[:before])
    there(move_out())
    assert f"it has ended {ending[0]}" in move_in()
    assert (server.ending("game"), server.moves("game")[:before]) == (ending, games.FOOLS_MATE.moves[:before])


def test_an_offer_made_there_can_be_accepted_here(server, move_out, move_in):
    started(server)
    move_out().offer_draw("game")
    assert "a draw is on offer" in move_in()
    assert (server.android("ann").ask("draw game"), server.ending("game")) == (0, ("1/2-1/2", "agreement"))


def test_an_offer_rejected_there_is_gone(server, move_out, move_in):
    assert started(server)[1].client.ask("draw game") == 0
    move_out().reject_draw("game")
    assert "the draw offer is gone" in move_in()
    server.android("bob").move("game", "b8c6")


def test_an_offer_rejected_here_does_not_come_back(server, move_out, move_in):
    white, black = started(server)
    assert black.client.ask("draw game") == 0
    move_out()
    assert white.client.ask("reject game") == 0
    move_in()
    server.android("bob").move("game", "b8c6")


def test_a_promotion_begun_there_is_finished_here(server, move_out, move_in):
    started(server, games.BEFORE_PROMOTION)
    move_out().play("game", ["b7a8"])
    move_in()
    assert (server.android("ann").ask("promote game n"), server.moves("game")[8:]) == (0, ["b7a8n"])


def test_a_promotion_begun_here_is_finished_there(server, move_out, move_in):
    assert started(server, games.BEFORE_PROMOTION)[0].client.step("game", "b7a8") == 1
    old = move_out()
    old.promote("game", chess.ROOK)
    old.play("game", ["e7e5"])
    move_in()
    assert server.moves("game")[8:] == ["b7a8r", "e7e5"]


def test_a_promotion_begun_after_a_gap_is_finished_here(server, move_out, move_in):
    started(server, games.BEFORE_PROMOTION[:1])
    move_out().play("game", [*games.BEFORE_PROMOTION[1:], "b7a8"])
    move_in()
    assert (server.android("ann").ask("promote game n"), fen(server)[:8]) == (0, "N2qkbnr/")


@pytest.mark.parametrize("has_passwords", [True, False])
def test_new_games_accounts_and_opponents_come_too(server, move_out, move_in, has_passwords):
    assert server.android("ann").ask("creategame waiting 1") == 0
    server.add_accounts("bob")
    old = move_out(*["--new-passwords"] * has_passwords)
    if not has_passwords:
        old.register("ann")
        old.register("bob")
    old.register("cat")
    old.join("waiting", "cat")
    old.play("waiting", ["e2e4"])
    old.create("new", "bob")
    old.join("new", "ann")
    assert "'cat' has joined" in move_in()
    assert server.sql("SELECT game, white, black FROM game_list ORDER BY 1") == [
        ("new", "bob", "ann"),
        ("waiting", "ann", "cat"),
    ]
    server.android("cat").move("waiting", "e7e5")
    server.android("bob").move("new", "d2d4")
    assert server.moves("waiting") == ["e2e4", "e7e5"]


def test_a_name_taken_on_both_servers_is_not_taken_for_one_person(server, move_out, folder):
    server.add_accounts("ann")
    old = move_out("--new-passwords")
    server.ok("user", "add", "cat", stdin="another password\n")
    old.register("cat")
    old.create("new", "cat")
    output = server.cli("import", folder)
    assert (output.status, "'cat' belongs to an account with another password" in output.err) == (1, True)


def test_archiving_counts_on_whichever_side_it_was_done(server, move_out, move_in):
    white, _ = started(server, games.FOOLS_MATE.moves)
    move_out().change("game", black_archived=1)
    assert white.client.ask("archive game") == 0
    move_in()
    assert server.android("ann").record("game")[6:8] == [1, 1]


def test_a_fast_game_comes_back_without_its_clock(server, move_out, move_in):
    play(xml_game(server), OPENING)
    game_id = server.newest_game()
    move_out().play(game_id, ["b8c6"])
    assert "it has no clock from now on" in move_in()
    server.time.advance(3600)
    server.android("ann").move(game_id, "f1b5")
    assert server.moves(game_id) == OPENING + after_opening("Nc6 Bb5")


@pytest.mark.parametrize(
    ("here", "there"), [("Nc6", "d6"), ("Nc6", "d6 d4 Nc6"), ("Nc6 Bb5 a6", "Nf6"), ("Nc6", "d6 d4 Nf6 Nc3 Nbd7")]
)
def test_a_game_that_went_on_in_both_places_is_a_conflict_with_a_way_out(
    server, folder, move_out, move_in, here, there
):
    seats = started(server)
    move_out().play("game", after_opening(there))
    play(seats[::-1], after_opening(here))
    before, output = server.dump(), server.cli("import", folder)
    assert (output.status, server.dump()) == (1, before)
    assert "both in the folder and in the database. With --keep-both the folder's game is added as" in output.err

    assert "the folder's game becomes 'game-2'" in move_in("--keep-both")
    assert server.moves("game") == OPENING + after_opening(here)
    assert fen(server, "game-2").split()[0] == board_after(OPENING + after_opening(there)).board_fen()


def test_a_game_that_ended_here_and_went_on_there_is_a_conflict(server, folder, move_out):
    _, black = started(server)
    move_out().play("game", ["b8c6"])
    assert black.client.ask("forfeit game") == 0
    output = server.cli("import", folder)
    assert (output.status, "--keep-both" in output.err) == (1, True)


@pytest.mark.parametrize("flag", ["--keep-both", "--skip-bad"])
def test_a_game_in_conflict_does_not_stand_in_for_its_players_passwords(server, folder, move_out, flag):
    seats = started(server)
    move_out().play("game", after_opening("d6"))
    play(seats[::-1], after_opening("Nc6"))
    (folder / "accounts.csv").write_text("ann,another\nbob,bob-pw\n")
    assert "'ann' belongs to an account with another password" in server.cli("import", folder, flag).err
    assert server.sql("SELECT game FROM game_list") == [("game",)]


def test_an_export_elsewhere_does_not_hide_a_conflict(server, folder, move_out, tmp_path):
    seats = started(server)
    move_out().play("game", after_opening("d6 d4 Nf6 Nc3 Nc6 h3 h6 a3"))
    play(seats[::-1], after_opening("Nc6"))
    server.ok("export", tmp_path / "elsewhere")
    assert "gone on both" in server.cli("import", folder).err


def test_a_folder_that_has_been_moved_comes_back_too(server, folder, move_out, tmp_path):
    seats = started(server)
    move_out().play("game", after_opening("Nc6 Bb5"))
    play(seats[::-1], ["b8c6"])
    server.ok("import", folder.rename(tmp_path / "moved"))
    assert server.moves("game") == OPENING + after_opening("Nc6 Bb5")


def test_an_unrelated_game_with_the_same_id_and_names_is_a_conflict(server, folder, move_out):
    started(server, uci("d4 d5"))
    old = move_out()
    old.create("game", "ann")
    old.join("game", "bob")
    old.play("game", uci("e4 e5 Nf3 Nc6 Bb5 a6 Ba4 Nf6"))
    assert (server.cli("import", folder).status, server.moves("game")) == (1, uci("d4 d5"))


def test_a_single_board_never_changes_a_stored_game(server, folder, move_out):
    started(server, [])
    move_out().play("game", ["e2e4"])
    output = server.cli("import", folder / "games" / "game.txt", "--white", "ann", "--black", "bob")
    assert ("belongs to a different game" in output.err, server.moves("game")) == (True, [])


def test_a_move_that_was_taken_back_here_can_be_played_again_there(server, folder, move_out):
    table = Table(server, color="white", mode="casual")
    table.play("e4 e5")
    table.do("bob", "offer-takeback")
    table.do("ann", "accept-takeback")
    move_out().play(table.id, ["e7e5"])
    assert "Import it first" in server.cli("export", folder).err
    server.ok("import", folder)
    assert server.moves(table.id) == ["e2e4", "e7e5"]


def test_accounts_that_were_renamed_or_deleted_here_are_known_again(server, folder, move_out):
    server.add_accounts("ann", "troll")
    old = move_out("--new-passwords")
    old.create("new", "ann")
    server.ok("user", "rename", "ann", "anna")
    server.ok("user", "delete", "troll")
    assert "'ann' is the account that is now 'anna'" in server.cli("import", folder).err
    assert server.sql("SELECT name FROM accounts WHERE NOT is_erased") == [("anna",)]
    assert server.sql("SELECT white FROM game_list") == [("anna",)]


def test_a_renamed_opponent_here_is_not_taken_for_another_there(server, folder, move_out):
    assert server.android("ann").ask("creategame game 1") == 0
    server.add_accounts("kitten", "dan")
    server.ok("user", "rename", "kitten", "cat")
    move_out("--new-passwords").join("game", "dan")
    cat = server.android()
    cat.log_in("cat", "kitten-pw")
    assert cat.ask("joingame game") == 0
    assert "was joined by 'dan' in the folder, and by 'cat' here" in server.cli("import", folder).err


def test_a_game_that_was_withdrawn_here_stays_out(server, folder, move_out):
    browser = server.web("ann")
    game = browser.new_game(color="white")
    move_out()
    browser.post("/game/cancel", game=game)
    assert ("was withdrawn here" in server.cli("import", folder).err, server.sql("SELECT * FROM games")) == (True, [])


@pytest.mark.parametrize("change", [{"draw_offered": 1, "state": 0}, {"white_archived": 1}])
def test_an_export_does_not_overwrite_an_offer_or_an_archiving_made_there(server, folder, move_out, change):
    started(server)
    move_out().change("game", **change)
    assert "Import it first" in server.cli("export", folder).err
    server.ok("import", folder)
    before = files(folder)
    server.ok("export", folder)
    assert files(folder) == before


def test_a_flag_counts_as_changed_against_the_last_export(server, folder, move_out):
    white, _ = started(server, games.FOOLS_MATE.moves)
    for command in ("archive", "restore"):
        assert white.client.ask(f"{command} game") == 0
        old = move_out()
    old.change("game", white_archived=1)
    server.ok("import", folder)
    assert white.client.record("game")[6] == 1


def test_the_same_move_made_in_both_places_is_no_conflict(server, move_out, move_in):
    seats = started(server)
    move_out().play("game", after_opening("Nc6 Bb5"))
    play(seats[::-1], ["b8c6"])
    move_in()
    assert server.moves("game") == OPENING + after_opening("Nc6 Bb5")


def test_a_dry_run_says_what_would_happen(server, folder, move_out):
    started(server)
    move_out().play("game", ["b8c6"])
    before, output = (server.dump(), files(folder)), server.cli("import", folder, "--dry-run")
    assert ("its moves go on with b8c6" in output.err, (server.dump(), files(folder))) == (True, before)


def test_a_page_that_is_open_sees_the_moves_arrive(server, folder, move_out):
    table = Table(server, color="white")
    table.play("e4")
    stream = table.browsers["ann"].events(game=table.id)
    move_out().play(table.id, ["e7e5"])
    server.ok("import", folder)
    stream.until("game", lambda state: state["positions"][-1].get("uci") == "e7e5")
    table.play("Nf3")


@pytest.mark.expects_errors
def test_a_folder_that_is_kept_current_is_taken_up_again_after_the_import(start, folder, caplog):
    server = start(export_dir=folder)
    started(server)
    server.await_export(folder)
    server.stop()
    OriginalServer(folder).play("game", ["b8c6"])
    server.start()
    eventually(lambda: "Import it first" in caplog.text)
    server.ok("import", folder)
    server.android("ann").move("game", "f1b5")
    server.await_export(folder)
    assert server.moves("game") == OPENING + after_opening("Nc6 Bb5")


def test_an_export_holds_only_what_the_original_can_play_on_from(server, folder):
    started(server, uci("e4 f5 Qh5+"), "check")
    assert started(server, games.BEFORE_PROMOTION, "promotion")[0].client.step("promotion", "b7b8") == 1
    in_turn, out_of_turn = (Table(server, color="white") for _ in range(2))
    for table, name in ((in_turn, "ann"), (out_of_turn, "bob")):
        table.play("e4 e5")
        table.do(name, "offer")
    as_black = server.web("ann").new_game(color="black")

    output = server.cli("export", folder)
    rows = OriginalServer(folder).rows
    assert (output.status, list(rows)) == (0, ["check", "promotion", in_turn.id, out_of_turn.id])
    assert [rows[table.id]["draw offered"] for table in (in_turn, out_of_turn)] == ["1", "0"]
    assert f"in the game '{out_of_turn.id}', a draw offer is left out" in output.err
    assert f"the game '{as_black}' waits with its host as Black, and is left out" in output.err

    before = server.dump()
    server.ok("import", folder)
    assert server.dump() == before
