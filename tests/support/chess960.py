"""Chess960 positions and games for tests."""

import random

import chess

from chesssrv.rules.seat import BROWSER_ABILITIES, Client
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant

KING_ON_F = "bqnbrkrn/pppppppp/8/8/8/8/PPPPPPPP/BQNBRKRN w KQkq - 0 1"
"""A start position in which both sides can castle at once, by swapping king and rook: f1g1 and f8g8."""
KING_ON_G = "1r4kr/pppppppp/8/8/8/8/PPPPPPPP/1R4KR w KQkq - 0 1"
"""Castling short, g1h1, leaves the king where it is."""


def begin_game(server, fen=KING_ON_F, *, is_joined=True, **terms):
    """Ann's game as White, as if made in a browser. Bob joins it."""
    server.add_accounts("ann", "bob")
    ann, bob = (server.core.accounts.get(name).seat(Client("web", BROWSER_ABILITIES)) for name in ("ann", "bob"))
    game = server.core.games.propose(Terms(ann, start_fen=fen, variant=Variant.CHESS960, **terms))
    if is_joined:
        server.core.open_games.join(game, bob)
    return game


def seeded_game(number, plies=40):
    """A game from this start position, in which both sides clear their back ranks and castle if they can."""
    board, dice = chess.Board.from_chess960_pos(number), random.Random(number)
    while board.ply() < plies and not board.is_game_over():
        legal = list(board.legal_moves)
        keeping_rights = [
            move for move in legal if board.piece_type_at(move.from_square) not in (chess.KING, chess.ROOK)
        ]
        clearing = [move for move in keeping_rights if chess.BB_SQUARES[move.from_square] & chess.BB_BACKRANKS]
        board.push(dice.choice(list(board.generate_castling_moves()) or clearing * 3 + keeping_rights or legal))
    return board
