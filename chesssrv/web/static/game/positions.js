// Notation, positions and the moves on offer, from chess.js. They are for display: the server judges every move.

import { Chess } from "../vendor/chess.js/chess.js";

// An imported game may start with a pawn that awaits its piece on the last rank.
const boardOf = (fen) => new Chess(fen, { skipValidation: true });
const describe = (board) => ({ fen: board.fen(), turn: board.turn() === "w" ? "white" : "black", check: board.inCheck() });

export const startAt = (fen) => describe(boardOf(fen));
export const legalMovesIn = (fen) => boardOf(fen).moves({ verbose: true }).map(({ lan }) => lan);

// The position after a move in UCI or SAN, or nothing if it is not legal.
export function after({ fen }, text) {
  const board = boardOf(fen);
  const number = board.moveNumber();
  const [, from, to, promotion] = /^([a-h][1-8])([a-h][1-8])([qrbn])?$/.exec(text.toLowerCase()) ?? [];
  const spellings = from ? [{ from, to, promotion }] : [text, text[0].toUpperCase() + text.slice(1), text.toLowerCase(), text.toUpperCase()];
  for (const spelling of spellings) {
    try {
      const { lan, san } = board.move(spelling);
      return san === "--" ? undefined : { ...describe(board), uci: lan, san, number };
    } catch {
      continue;
    }
  }
}

export function lineText(line) {
  return line.map(({ number, san, turn }, at) => (turn === "black" ? `${number}. ${san}` : at ? san : `${number}… ${san}`)).join(" ");
}
