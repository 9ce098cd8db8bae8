// The large board: it shows a position, and reports the moves that are made on it.

import { Chessground } from "../vendor/chessground/chessground.min.js";
import { byId, squaresOf } from "../dom.js";

const picker = byId("picker");
let ways = new Map();
let ownPremoves = new Map();
let promoting = null;
let alwaysQueen;
let report;
let ground;

export function createBoard(orientation, preferences, onMove) {
  report = onMove;
  alwaysQueen = preferences.always_queen;
  const showDests = Boolean(preferences.show_legal_moves);
  ground = Chessground(byId("board"), {
    orientation,
    // Otherwise it starts with the usual pieces, which slide away, and a press can pick up one that is fading.
    fen: "8/8/8/8/8/8/8/8",
    animation: { duration: 150 },
    movable: { free: false, showDests, events: { after: onBoardMove } },
    // A premove is played unasked, which someone who confirms each move does not want.
    premovable: { enabled: !preferences.confirm_moves, showDests },
  });
  // chessground knows a king's new square only in standard chess. While it has any list of ours it marks no other
  // piece's premoves, so it gets ours only while the king is chosen.
  const customDests = () => (ownPremoves.has(ground.state.selected) ? ownPremoves : undefined);
  Object.defineProperty(ground.state.premovable, "customDests", { get: customDests });
  // chessground measures the board once, so it must be told when anything may have moved it.
  new ResizeObserver(() => ground.state.dom.bounds.clear()).observe(document.body);
}

// `moves` is from `waysToMove`. `mover` is the side that can be moved, or premoved while there are no moves.
export function showPosition({ fen, turn, check, highlight, moves = new Map(), mover, kingPremoves, arrow, mustPromote = false }) {
  ways = moves;
  ownPremoves = kingPremoves ?? new Map();
  if (!ways.size) promoting = null;
  ground.set({ fen, turnColor: turn, check, lastMove: highlight, movable: { color: mover } });
  ground.set({ movable: { dests: destinations() } });
  if (!mover) ground.cancelMove();
  ground.setAutoShapes(arrow ? [{ orig: arrow.slice(0, 2), dest: arrow.slice(2, 4), brush: "green" }] : []);
  showPicker(mustPromote || promoting !== null, turn);
}

export const playPremove = () => ground.playPremove();
export const flip = () => ground.toggleOrientation();

// Drops a premove, a piece in the hand and a promotion that has not been chosen.
export function cancelMove() {
  promoting = null;
  ground.cancelMove();
}

function destinations() {
  const byOrigin = new Map();
  for (const [from, to] of [...ways.keys()].map(squaresOf)) byOrigin.set(from, [...(byOrigin.get(from) ?? []), to]);
  return byOrigin;
}

function onBoardMove(from, to, { premove }) {
  if (!ways.has(`${from}${to}q`)) return report({ move: ways.get(from + to) ?? from + to });
  if (premove || alwaysQueen) return report({ move: `${from}${to}q` });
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
