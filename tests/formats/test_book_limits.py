"""Opening books that are too long, or whose numbers are too large."""

import chess
import pytest

from chesssrv import limits
from chesssrv.cli import tournament_bots

EPD = "r3k2r/8/8/8/8/8/8/R3K2R w KQkq -"
GAMES = "SELECT count(*) FROM pairings"


@pytest.fixture
def create(database, tmp_path):
    def create_with(name, text, *words):
        (tmp_path / name).write_text(text)
        return database.cli("tournament", "create", "cup", "ann", "bob", *words, "--openings", tmp_path / name)

    database.add_accounts("ann", "bob", "cat")
    return create_with


@pytest.mark.parametrize(
    ("lines", "words", "cause"),
    [
        (100_000, "", "add --games with an even number up to 100000"),
        (16_667, "cat", "add --games with an even number up to 33332"),
        (1, "cat --games 33334", "at most 100000 games"),
        (1, "--games 3", "must be even"),
        (1, "nobody", "no account named nobody"),
    ],
)
def test_a_tournament_is_refused_before_its_book_is_read(create, monkeypatch, lines, words, cause):
    monkeypatch.delattr(tournament_bots, "read_openings")
    assert cause in create("book.epd", f"{EPD}\n" * lines, *words.split()).err


@pytest.mark.parametrize(("name", "line"), [("book.epd", f"# a remark\n{EPD}\n"), ("book.pgn", "1. e4 e5\n2. d4\n")])
def test_the_limit_on_a_book_is_exact_and_the_flag_gets_round_it(database, create, monkeypatch, name, line):
    monkeypatch.setattr(limits, "TOURNAMENT_GAMES", 10)
    assert "add --games with an even number up to 10" in create(name, line * 6).err
    for text, flags in ((line * 5, ()), (line * 6, ("--games", 10))):
        assert create(name, text, *flags).status == 0
        database.ok("tournament", "cancel", "cup")
    assert database.sql(GAMES) == [(20,)]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("book.epd", f"{EPD} 0 10000"),
        ("book.epd", f"{EPD} 10000 1"),
        ("book.epd", f"{EPD} fmvn 2147483648;"),
        ("book.epd", f"{EPD} hmvc 10000;"),
        ("book.pgn", f'[FEN "{EPD} 0 10000"] *'),
        ("book.pgn", f'[FEN "{EPD} 10000 1"] Rxa8 *'),
        ("book.pgn", f'[FEN "{EPD} 0 9999"] Kd1 Kd8 *'),
    ],
)
def test_a_counter_that_is_too_large_is_a_problem_on_its_line(database, create, name, line):
    good = f"{EPD} 0 9999\n" if name == "book.epd" else f'[FEN "{EPD} 0 9999"] *\n'
    error = create(name, good + line).err
    assert (f"{name}:2: " in error, "halfmove clock are at most 9,999" in error) == (True, True)
    assert create(name, good).status == 0
    assert database.sql("SELECT DISTINCT start_fen FROM pairings") == [(f"{EPD} 0 9999",)]


def test_thousands_of_digits_are_a_short_problem(create):
    error = create("book.epd", f"{chess.STARTING_FEN}{'0' * 5000}").err
    assert ("book.epd:1: " in error, "0" * 200 in error) == (True, False)


def test_a_book_full_of_problems_is_not_read_to_its_end(create):
    error = create("book.pgn", "1. e5 *\n" * 100).err
    assert ("because of 20 problems" in error, "no further than game 20" in error) == (True, True)
