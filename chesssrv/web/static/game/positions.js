// Notation, positions and the moves on offer, from chessops. They are for display: the server judges every move.

import { Chess, castlingSide, kingCastlesTo, makeFen, makeSanAndPlay, makeUci, normalizeMove, parseFen, parseSan, parseUci } from "../vendor/chessops/chessops.min.js";

const PROMOTIONS = ["queen", "rook", "bishop", "knight"];

// Unchecked, since an imported game may start with a pawn that awaits its piece on the last rank.
function boardOf(fen) {
  const board = Chess.default();
  board.setupUnchecked(parseFen(fen).unwrap());
  return board;
}

function describe(board, isChess960) {
  return { board, fen: makeFen(board.toSetup()), turn: board.turn, check: board.isCheck(), isChess960 };
}

// chessops castles by taking the king to its rook. So does the server in Chess960, but otherwise to its new square.
function uciOf(board, move, isChess960) {
  const side = castlingSide(board, move);
  return makeUci(side && !isChess960 ? { ...move, to: kingCastlesTo(board.turn, side) } : move);
}

function legalMoves(board) {
  const squares = [...board.allDests()].flatMap(([from, targets]) => [...targets].map((to) => ({ from, to })));
  // A move to such a square can lack only its promotion.
  return squares.flatMap((move) => (board.isLegal(move) ? move : PROMOTIONS.map((promotion) => ({ ...move, promotion }))));
}

export const startAt = (fen, isChess960 = false) => describe(boardOf(fen), isChess960);

// Maps each way of making a move on the board to its UCI. A king castles by going to its rook, or to its new square
// where that could mean nothing else.
export function waysToMove({ board, isChess960 }) {
  const ways = new Map();
  for (const move of legalMoves(board)) {
    const uci = uciOf(board, move, isChess960);
    ways.set(makeUci(move), uci);
    const side = castlingSide(board, move);
    const to = side && kingCastlesTo(board.turn, side);
    if (side && Math.abs(to - move.from) > 1) ways.set(makeUci({ from: move.from, to }), uci);
  }
  return ways;
}

// The king's square, and those to which it may be premoved: its moves if it and its castling rooks stood alone.
export function kingPremoves({ board: real }, side) {
  const board = real.clone();
  const king = board.board.kingOf(side);
  const kept = [king, ...Object.values(board.castles.rook[side])].filter(Number.isInteger);
  board.board.clear();
  for (const square of kept) board.board.set(square, real.board.get(square));
  Object.assign(board, { turn: side, epSquare: undefined });
  const from = makeUci({ from: king, to: king }).slice(0, 2);
  const ways = [...waysToMove({ board, isChess960: true }).keys()];
  return new Map([[from, ways.filter((way) => way.startsWith(from)).map((way) => way.slice(2))]]);
}

// The position after a move in UCI or SAN, or nothing if it is not legal.
export function after({ board: before, isChess960 }, text) {
  const board = before.clone();
  const move = parseMove(board, text.trim(), isChess960);
  if (!move) return undefined;
  const played = { uci: uciOf(board, move, isChess960), number: board.fullmoves, san: makeSanAndPlay(board, move) };
  return { ...describe(board, isChess960), ...played };
}

// People type SAN in any case, so each that it could have been meant in is tried.
function parseMove(board, text, isChess960) {
  const written = parseUci(text.toLowerCase());
  if (written) {
    const move = normalizeMove(board, written);
    const isSpeltRight = [makeUci(move), uciOf(board, move, isChess960)].includes(makeUci(written));
    return isSpeltRight && board.isLegal(move) ? move : undefined;
  }
  const san = text.replaceAll("0", "O");
  const spellings = [san, san.slice(0, 1).toUpperCase() + san.slice(1), san.toLowerCase(), san.toUpperCase()];
  return spellings.map((spelling) => parseSan(board, spelling)).find(Boolean);
}

export function lineText(line) {
  const words = line.map(({ number, san, turn }, at) => {
    const isWhiteMove = turn === "black";
    if (isWhiteMove) return `${number}. ${san}`;
    return at === 0 ? `${number}… ${san}` : san;
  });
  return words.join(" ");
}
