"""What the original correspondence server does to a folder as its users play, with its quirks."""

import chess

COLUMNS = (
    *("id", "white", "black", "open", "state", "turn", "white archived", "black archived"),
    *("draw offered", "drawn", "winner", "forfeit", "white in check", "black in check", "promotion needed"),
)
CASTLING = "QKqk"


class OriginalServer:
    """lukaswillsie/ChessServer. Each action is saved at once."""

    def __init__(self, folder):
        self.folder = folder
        lines = (folder / "active_games.csv").read_text().splitlines()
        self.rows = {line.split(",")[0]: dict(zip(COLUMNS, line.split(","), strict=True)) for line in lines}
        for game, row in self.rows.items():
            flags = row["white in check"], row["black in check"], row["promotion needed"]
            assert flags == ("0", "0", "0"), "it never clears these, and the app then locks both players out"
            if row["black"] and row["drawn"] == "0" and not row["winner"]:
                is_to_move = (row["state"] == "0") == self.board(game).turn
                assert is_to_move != (row["draw offered"] == "1"), "each player would move the other's pieces"

    def register(self, name, password=None):
        with (self.folder / "accounts.csv").open("a") as file:
            file.write(f"{name},{password or name + '-pw'}\n")

    def create(self, game, host):
        self.rows[game] = dict.fromkeys(COLUMNS, "0") | {"id": game, "white": host, "black": "", "winner": ""}
        self._write_board(game, chess.Board())
        self.change(game, turn=1)

    def join(self, game, name):
        self.change(game, black=name, open=0)

    def play(self, game, moves):
        """In UCI. A pawn that reaches the last rank without a piece stays there, and its side is still to move."""
        for move in map(chess.Move.from_uci, moves):
            board = self.board(game)
            mover = board.turn
            board.push(move)
            if board.pawns & chess.BB_BACKRANKS:
                board.turn = mover
            self._write_board(game, board)
            # It takes a stalemate for a mate.
            if board.turn != mover and not any(board.legal_moves):
                self.change(game, winner=self.rows[game][chess.COLOR_NAMES[mover]])
            elif board.turn != mover:
                self.change(game, state=int(mover), turn=int(self.rows[game]["turn"]) + (mover == chess.BLACK))

    def promote(self, game, piece):
        board = self.board(game)
        square, mover = chess.lsb(board.pawns & chess.BB_BACKRANKS), board.turn
        board.set_piece_at(square, chess.Piece(piece, mover))
        board.turn = not mover
        self._write_board(game, board)
        self.change(game, state=int(mover), turn=int(self.rows[game]["turn"]) + (mover == chess.BLACK))

    def offer_draw(self, game):
        self.change(game, draw_offered=1, state=1 - int(self.rows[game]["state"]))

    def reject_draw(self, game):
        self.change(game, draw_offered=0, state=1 - int(self.rows[game]["state"]))

    def accept_draw(self, game):
        self.change(game, draw_offered=0, drawn=1)

    def forfeit(self, game, winner):
        self.change(game, winner=winner, forfeit=1)

    def change(self, game, **cells):
        self.rows[game] |= {name.replace("_", " "): str(value) for name, value in cells.items()}
        lines = [",".join(row[name] for name in COLUMNS) + "\n" for row in self.rows.values()]
        (self.folder / "active_games.csv").write_text("".join(lines))

    def board(self, game):
        lines = (self.folder / "games" / f"{game}.txt").read_text().splitlines()
        ranks = "/".join(lines[4:12]).replace("E", "X")
        for length in range(8, 0, -1):
            ranks = ranks.replace("X" * length, str(length))
        board = chess.Board(f"{ranks} {'wb'[int(lines[12])]} - - 0 1")
        board.set_castling_fen(
            "".join(sorted(right for right, flag in zip(CASTLING, lines, strict=False) if flag == "1")) or "-"
        )
        squares = "".join(reversed(lines[4:12]))
        board.ep_square = squares.index("E") if "E" in squares else None
        return board

    def _write_board(self, game, board):
        squares = [str(board.piece_at(square) or "XE"[square == board.ep_square]) for square in chess.SQUARES]
        ranks = ["".join(squares[start : start + 8]) for start in range(56, -1, -8)]
        rights = [str(int(right in board.castling_xfen())) for right in CASTLING]
        lines = [*rights, *ranks, str(int(board.turn == chess.BLACK))]
        (self.folder / "games" / f"{game}.txt").write_text("".join(f"{line}\n" for line in lines))
