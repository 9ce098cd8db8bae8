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
  for (const spelling of spellingsOf(text)) {
    try {
      const { lan, san } = board.move(spelling);
      return san === "--" ? undefined : { ...describe(board), uci: lan, san, number };
    } catch {
      continue;
    }
  }
}

// People type SAN in any case, so each that it could have been meant in is tried.
function spellingsOf(text) {
  const uci = /^(?<from>[a-h][1-8])(?<to>[a-h][1-8])(?<promotion>[qrbn])?$/.exec(text.toLowerCase());
  if (uci) return [{ ...uci.groups }];
  return [text, text[0].toUpperCase() + text.slice(1), text.toLowerCase(), text.toUpperCase()];
}

export function lineText(line) {
  const words = line.map(({ number, san, turn }, at) => {
    const isWhiteMove = turn === "black";
    if (isWhiteMove) return `${number}. ${san}`;
    return at === 0 ? `${number}… ${san}` : san;
  });
  return words.join(" ");
}
