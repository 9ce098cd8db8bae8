import math

import berserk
import chess
import gevent
import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import (
    await_scripts,
    button,
    click_move,
    drag_move,
    forgive_outage,
    make_move,
    open_game,
    pair_up,
    press_new,
    start_game,
    stop_long_timers,
    type_move,
)
from tests.support.seats import XmlSeat, arena_game, correspondence_game, play
from tests.support.tools import PATIENCE, eventually


@pytest.mark.quick
def test_a_promotion_by_mouse_mates_before_a_spectator(site, visit):
    page, fen = visit("ann", at=None), "7k/1P6/6K1/8/8/8/8/8 w - - 0 1"
    game = open_game(page, site.web("bob"), fen=fen, clock="timed", minutes=10)
    watcher = visit()
    watcher.locator("a.mini").click()
    make_move(page, chess.Board(fen), "b7b8r", click_move)
    for one in (page, watcher):
        expect(one.locator("#headline")).to_have_text("White won by checkmate")
    assert site.moves(game) == ["b7b8r"]


def test_a_whole_game_between_two_browsers(site, visit):
    players, watcher = (visit("ann"), visit("bob")), visit()
    start_game(*players, clock=True)
    watcher.locator("a.mini").click()
    board = chess.Board()
    for ply, uci in enumerate(games.EVERY_SPECIAL_MOVE.moves):
        how = drag_move if ply < 12 else type_move if 24 <= ply < 32 else click_move
        make_move(players[ply % 2], board, uci, how)
        if ply == 15:
            players[0].reload()
    for page in (*players, watcher):
        expect(page.locator("#headline")).to_have_text("Black won by checkmate")
        expect(page.locator("#result")).to_have_text("0-1")
    assert site.moves() == games.EVERY_SPECIAL_MOVE.moves

    expect(watcher.locator("square.check:visible")).to_have_count(1)
    expect(watcher.locator("square.last-move:visible")).to_have_count(2)
    ((left_ms,),) = site.sql("SELECT clock_ms FROM game_moves WHERE ply = 41")
    minutes, seconds = divmod(math.ceil(left_ms / 1000), 60)
    expect(watcher.locator('[data-side="white"] .clock')).to_have_text(f"{minutes}:{seconds:02}")
    for key, plies in (("ArrowLeft", 41), ("ArrowLeft", 40), ("ArrowRight", 41), ("Home", 0), ("End", 42)):
        watcher.keyboard.press(key)
        expect(watcher.get_by_label("FEN")).to_have_value(games.board_after(site.moves()[:plies]).fen())


def test_a_whole_game_against_a_raw_xml_socket(site, visit):
    page, xml = visit("bob"), XmlSeat(site.xml("ann"), "bob")
    xml.client.do("bob", '<create timers="300" />')
    button(page, "Accept").click()
    xml.client.hears("bob", "<inviteaccept />")
    xml.client.ask('<chat username="bob"><msg>&lt;img src=x&gt; good luck</msg></chat>')
    expect(page.locator("#chat-lines")).to_have_text("ann <img src=x> good luck")
    page.get_by_label("Chat").fill("you too")
    button(page, "Send").click()
    assert xml.client.line() == '<chat username="bob"><msg>you too</msg></chat>'

    board, moves = chess.Board(), games.EVERY_SPECIAL_MOVE.moves
    for theirs, ours in zip(moves[::2], moves[1::2], strict=True):
        xml.move(theirs)
        board.push_uci(theirs)
        make_move(page, board, ours, click_move)
        xml.hear(ours)
    xml.learn_end("0-1")
    expect(page.locator("#headline")).to_have_text("Black won by checkmate")


def test_signing_up_and_logging_out(visit):
    page = visit()
    page.get_by_role("link", name="Sign up").click()
    page.get_by_label("Name").fill("ann")
    page.get_by_label("Password").fill("ann-pw")
    button(page, "Sign up").click()
    button(page, "Log out").click()
    expect(page.get_by_role("link", name="Log in", exact=True)).to_be_visible()


def test_a_mistake_and_an_agreed_draw(site, visit):
    page, opponent = visit("ann"), site.web("bob")
    stop_long_timers(page)
    game = opponent.new_game(color="black")
    button(page, "Join").click()
    type_move(page, "Ke2")
    expect(page.get_by_role("alert")).to_have_text("That move is not legal.")
    assert opponent.act(game, "offer") is None
    press_new(page, "Accept")
    expect(page.locator("#headline")).to_have_text("Drawn by agreement")


def test_draws_mistakes_and_resigning(site, visit):
    ann, bob = visit("ann"), visit("bob")
    stop_long_timers(ann)
    start_game(ann, bob)
    type_move(ann, "Ke2")
    expect(ann.get_by_role("alert")).to_have_text("That move is not legal.")
    button(ann, "Offer draw").click()
    button(bob, "Decline").click()
    expect(ann.get_by_role("alert")).to_have_text("Your draw offer was declined.")
    board = chess.Board()
    for ply, uci in enumerate(games.THREEFOLD.moves):
        make_move((ann, bob)[ply % 2], board, uci, type_move)
    button(ann, "Claim draw").click()
    expect(bob.locator("#headline")).to_have_text("Drawn by threefold repetition")

    for first, second, headline in (
        ("Offer draw", "Accept", "Drawn by agreement"),
        ("Resign", "Yes, resign", "Black won"),
    ):
        bob.goto("/")
        start_game(ann, bob)
        board = chess.Board()
        make_move(ann, board, "e2e4", type_move)
        make_move(bob, board, "e7e5", type_move)
        button(ann, first).click()
        button(bob if second == "Accept" else ann, second).click()
        expect(bob.locator("#headline")).to_contain_text(headline)


def test_a_page_catches_up_after_the_server_restarts(site, visit, problems):
    correspondence_game(site)
    page = visit(at="/games/game")
    site.stop()
    expect(page.locator("#offline")).to_be_visible()
    site.start(keeping="web")
    site.classic("ann").move("game", "e2e4")
    expect(page.locator("#moves button")).to_have_text(["e4"])
    expect(page.locator("#offline")).to_be_hidden()
    forgive_outage(problems)


def test_a_tournaments_standings_are_live(site, visit):
    site.add_accounts("ann", "bob")
    site.ok("tournament", "create", "cup", "ann", "bob", "--games", 1, "--movetime", 60_000)
    page = visit(at="/tournaments/cup")
    expect(page.locator("#standings")).to_contain_text("running: 0 of 1 games")
    play(arena_game(site), games.FOOLS_MATE.moves, "0-1")
    expect(page.locator("#standings")).to_contain_text("finished: 1 of 1 games")
    expect(page.locator("#standings tbody tr").first).to_contain_text("bob")


def test_the_home_page_is_live_and_no_page_overflows_a_phone(site, visit):
    page = visit("a" * 64, viewport={"width": 360, "height": 700}, color_scheme="dark")
    seats = correspondence_game(site, names=("a" * 63, "b" * 64))
    expect(page.locator("a.mini piece.pawn")).to_have_count(16)
    play(seats, games.uci("e4 d5 exd5"))
    expect(page.locator("a.mini piece.pawn")).to_have_count(15)
    assert seats[1].client.ask("forfeit game") == 0
    expect(page.locator("#results")).to_contain_text("1-0")
    for path in ("/", "/games/game", "/my-games", "/new", "/leaderboard", f"/players/{'a' * 63}"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_abort_takeback_rematch_and_rating_change(site, visit):
    ann, bob = pair_up(visit("ann"), visit("bob"), "3+2")
    press_new(bob, "Abort")
    press_new(ann, "Rematch")
    press_new(bob, "Accept")
    expect(bob.locator("#headline")).to_have_text("Your turn to move")
    board = chess.Board()
    for ply, uci in enumerate(games.FOOLS_MATE.moves):
        make_move((bob, ann)[ply % 2], board, uci, type_move)
    expect(bob.locator('[data-side="black"] .change')).to_have_text("+162")

    ann.goto("/new?mode=casual")
    bob.goto("/")
    button(ann, "Create game").click()
    button(bob, "Join").click()
    board = chess.Board()
    for ply, uci in enumerate(games.uci("e4 d5 exd5")):
        make_move((ann, bob)[ply % 2], board, uci, type_move)
    expect(bob.locator('[data-side="white"] .material')).to_have_text("+1")
    button(ann, "Take back").click()
    press_new(bob, "Accept")
    expect(bob.locator("#moves button")).to_have_text(["e4", "d5"])
    board.pop()
    make_move(ann, board, "e4e5", click_move)
    expect(bob.locator("#moves button")).to_have_text(["e4", "d5", "e5"])


def test_castling_by_king_then_rook_from_a_set_position(site, visit):
    ann, bob = visit("ann", at="/new?fen=r3k2r/8/8/8/8/8/8/R3K2R b KQkq - 0 20"), visit("bob", at=None)
    button(ann, "Create game").click()
    expect(ann.locator("#invitation")).to_be_visible()
    bob.goto(ann.url)
    button(bob, "Join").click()
    expect(bob.locator("#headline")).to_have_text("Your turn to move")
    await_scripts(bob)
    click_move(bob, "e8a8")
    expect(ann.locator("#headline")).to_have_text("Your turn to move")
    await_scripts(ann)
    drag_move(ann, "e1h1")
    expect(bob.locator("#moves")).to_have_text("20.…O-O-O21.O-O")
    assert site.moves() == ["e8c8", "e1g1"]


def test_the_page_and_python_chess_agree_on_notation_positions_and_legal_moves(visit):
    page, lines = visit(at="/programs"), [games.EVERY_SPECIAL_MOVE.moves]
    lines += [[move.uci() for move in games.random_game(seed).move_stack] for seed in range(5)]
    replay = """async ([fen, moves]) => {
        const { after, startAt, waysToMove } = await import("/static/game/positions.js");
        let position = startAt(fen);
        const positions = moves.map((uci) => (position = after(position, uci)));
        return positions.map((one) => [one.san, one.fen, [...new Set(waysToMove(one).values())].sort()]);
    }"""
    for moves in lines:
        board = chess.Board()
        expected = [
            [board.san_and_push(chess.Move.from_uci(uci)), board.fen(), sorted(map(str, board.legal_moves))]
            for uci in moves
        ]
        assert page.evaluate(replay, [chess.STARTING_FEN, moves]) == expected


def test_a_browser_challenges_a_berserk_bot_from_the_home_page(site, visit, cooperative_requests):
    page = visit("ann")
    site.ok("user", "add", "dice", "--bot", stdin="pw\n")
    with berserk.TokenSession(site.ok("user", "token", "dice").strip()) as session:
        session.trust_env = False
        bot = berserk.Client(session, base_url=site.url())
        events = bot.bots.stream_incoming_events()
        challenged = gevent.spawn(next, events)
        eventually(lambda: list(bot.bots.get_online_bots()))
        page.get_by_role("link", name="Challenge").click()
        button(page, "Create game").click()
        bot.challenges.accept(game := challenged.get(timeout=PATIENCE)["challenge"]["id"])
        expect(page.locator("#headline")).to_have_text("Your turn to move")
        board, states = chess.Board(), bot.bots.stream_game_state(game)
        for ours, theirs in (("f2f3", "e7e5"), ("g2g4", "d8h4")):
            make_move(page, board, ours, click_move)
            next(news for news in states if news.get("state", news)["moves"].endswith(ours))
            bot.bots.make_move(game, theirs)
            board.push_uci(theirs)
        expect(page.locator("#headline")).to_have_text("Black won by checkmate")
