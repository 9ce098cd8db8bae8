// The list of moves. It is only ever added to or cut short, so that the focus stays where it is.

import { byId, capitalized, element, opposite } from "../dom.js";
import { moveInWords } from "./words.js";

const MARKS = { inaccuracy: "?!", mistake: "?", blunder: "??" };
const list = byId("moves");
const drawn = [];
list.replaceChildren();

export function drawMoves(positions) {
  let same = 0;
  while (same < drawn.length && drawn[same].fen === positions[same + 1]?.fen) same += 1;
  for (const { cells } of drawn.splice(same)) cells.forEach((cell) => cell.remove());
  for (const position of positions.slice(same + 1)) {
    const { number, san, turn, fen } = position;
    const label = `${number}. ${capitalized(opposite(turn))} ${moveInWords(position)}`;
    const button = element("button", san, { tabIndex: -1, ariaLabel: `${san}: ${label}` });
    button.dataset.ply = drawn.length + 1;
    const before = cellsBefore(position, !drawn.length);
    const cells = [...before.map((text) => element("span", text, { ariaHidden: true })), button];
    drawn.push({ fen, cells, button });
    list.append(...cells);
  }
}

// White's move has its number before it. So has Black's, with a gap, if it is the game's first.
function cellsBefore({ number, turn }, isFirst) {
  const isWhiteMove = turn === "black";
  if (isWhiteMove) return [`${number}.`];
  return isFirst ? [`${number}.`, "…"] : [];
}

// The list is one stop for the Tab key, and the arrow keys move within it.
export function markCurrent(ply, { takeFocus }) {
  const current = drawn[ply - 1]?.button;
  const hadFocus = list.contains(document.activeElement);
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  current?.setAttribute("aria-current", "step");
  if (hadFocus && takeFocus) current?.focus({ preventScroll: true });
  scrollToCurrent();
}

const rowHeight = () => parseFloat(getComputedStyle(list).gridAutoRows);

function scrollToCurrent() {
  const top = list.querySelector("[aria-current]")?.offsetTop ?? 0;
  const row = rowHeight();
  list.scrollTop = Math.round((top - list.clientHeight / 2) / row) * row;
}

// The list takes as many whole rows as its card has room for, so that none is sliced.
new ResizeObserver(([{ contentRect }]) => {
  list.style.height = `${Math.floor(contentRect.height / rowHeight()) * rowHeight()}px`;
  scrollToCurrent();
}).observe(list.parentElement);

export function markJudgements(plies) {
  plies.forEach(({ judgement }, ply) => {
    const button = drawn[ply - 1]?.button;
    if (!judgement || button.dataset.mark) return;
    button.dataset.mark = MARKS[judgement];
    button.classList.add(judgement);
    button.ariaLabel += `, ${judgement}`;
  });
}
