// Moves and positions in words, for a screen reader; and the material that each side is up.

import { byId, capitalized, element, opposite, setText } from "../dom.js";

const NAMES = { k: "king", q: "queen", r: "rook", b: "bishop", n: "knight", p: "pawn" };
const ENDINGS = { "#": ", checkmate", "+": ", check" };
const VALUES = { q: 9, r: 5, b: 3, n: 3, p: 1 };

export function moveInWords({ san, uci }) {
  const ending = ENDINGS[san.at(-1)] ?? "";
  if (san.startsWith("O-O")) return `castles ${san.startsWith("O-O-O") ? "queenside" : "kingside"}${ending}`;
  const piece = NAMES[/^[KQRBN]/.test(san) ? san[0].toLowerCase() : "p"];
  const promotion = uci[4] ? `, promotes to ${NAMES[uci[4]]}` : "";
  return `${piece} ${uci.slice(0, 2)} ${san.includes("x") ? "takes" : "to"} ${uci.slice(2, 4)}${promotion}${ending}`;
}

function piecesOf(fen) {
  const pieces = [];
  const [placement] = fen.split(" ");
  for (const [row, rank] of placement.split("/").entries()) {
    const letters = rank.replace(/\d/g, (count) => ".".repeat(count));
    for (const [file, letter] of [...letters].entries()) {
      if (letter === ".") continue;
      const kind = letter.toLowerCase();
      pieces.push({ kind, side: kind === letter ? "black" : "white", square: "abcdefgh"[file] + (8 - row) });
    }
  }
  return pieces;
}

export function describePosition(fen) {
  const pieces = piecesOf(fen);
  const having = (side, kind) => pieces.filter((piece) => piece.side === side && piece.kind === kind);
  for (const side of ["white", "black"]) {
    const groups = Object.keys(NAMES).map((kind) => [kind, having(side, kind).map(({ square }) => square).sort()]);
    const listed = groups.filter(([, squares]) => squares.length).map(
      ([kind, squares]) => `${NAMES[kind]}${squares.length > 1 ? "s" : ""} ${squares.join(", ")}`,
    );
    setText(byId(`${side}-pieces`), `${capitalized(side)}: ${listed.join("; ")}.`);
    const leads = Object.keys(VALUES).map((kind) => [kind, having(side, kind).length - having(opposite(side), kind).length]);
    drawMaterial(side, leads);
  }
}

function drawMaterial(side, leads) {
  // One piece of each kind, with a count, so that any lead fits a phone.
  const taken = leads.filter(([, lead]) => lead > 0).flatMap(([kind, lead]) => [
    element("piece", "", { className: `${NAMES[kind]} ${opposite(side)}`, role: "img", ariaLabel: NAMES[kind] }),
    lead > 1 ? element("small", `×${lead}`) : "",
  ]);
  const points = leads.reduce((sum, [kind, lead]) => sum + lead * VALUES[kind], 0);
  document.querySelector(`[data-side="${side}"] .material`).replaceChildren(...taken, points > 0 ? ` +${points}` : "");
}
