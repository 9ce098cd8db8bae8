// The large board: it shows a position, and reports the moves that are made on it.

import { Chessground } from "../vendor/chessground/chessground.min.js";
import { byId, squaresOf } from "../dom.js";

const picker = byId("picker");
let legal = [];
let promoting = null;
let report;
let ground;

export function createBoard(orientation, onMove) {
  report = onMove;
  ground = Chessground(byId("board"), {
    orientation,
    animation: { duration: 150 },
    movable: { free: false, events: { after: onBoardMove } },
  });
  // chessground measures the board once, so it must be told when anything may have moved it.
  new ResizeObserver(() => ground.state.dom.bounds.clear()).observe(document.body);
}

// `mover` is the side that can be moved, or premoved while there are no legal moves.
export function showPosition({ fen, turn, check, highlight, moves = [], mover, arrow, mustPromote = false }) {
  legal = moves;
  if (!legal.length) promoting = null;
  ground.set({ fen, turnColor: turn, check, lastMove: highlight, movable: { color: mover } });
  ground.set({ movable: { dests: destinations() } });
  if (!mover) ground.cancelMove();
  ground.setAutoShapes(arrow ? [{ orig: arrow.slice(0, 2), dest: arrow.slice(2, 4), brush: "green" }] : []);
  showPicker(mustPromote || promoting !== null, turn);
}

export const playPremove = () => ground.playPremove();
export const flip = () => ground.toggleOrientation();

export function cancelMove() {
  promoting = null;
  ground.cancelMove();
}

// Castling is the king's move of two files, which can also be made by taking the king to its rook.
function destinations() {
  const byOrigin = new Map();
  for (const [from, to] of legal.map(squaresOf)) {
    const files = to.charCodeAt(0) - from.charCodeAt(0);
    const isCastling = ground.state.pieces.get(from)?.role === "king" && Math.abs(files) === 2;
    if (!byOrigin.has(from)) byOrigin.set(from, []);
    byOrigin.get(from).push(to);
    if (isCastling) byOrigin.get(from).push((files > 0 ? "h" : "a") + to[1]);
  }
  return byOrigin;
}

function onBoardMove(from, to, { premove }) {
  const castling = from + (to[0] === "h" ? "g" : "c") + to[1];
  const isKingOntoRook = legal.includes(castling) && !legal.some((uci) => uci.startsWith(from + to));
  if (isKingOntoRook) return report({ move: castling });
  if (!legal.includes(`${from}${to}q`)) return report({ move: from + to });
  if (premove) return report({ move: `${from}${to}q` });
  promoting = from + to;
  showPicker(true, ground.state.pieces.get(to).color);
}

function showPicker(isShown, side) {
  const wasShown = !picker.hidden;
  if (wasShown === isShown) return;
  picker.hidden = !isShown;
  for (const piece of picker.querySelectorAll("piece")) piece.className = `${piece.dataset.role} ${side}`;
  if (isShown) picker.querySelector("button").focus();
}

picker.addEventListener("click", ({ target }) => {
  const piece = target.closest("button")?.dataset.piece;
  const move = piece && promoting ? promoting + piece : undefined;
  promoting = null;
  picker.hidden = true;
  report({ move, piece });
});
