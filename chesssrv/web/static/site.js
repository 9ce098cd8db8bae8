// What every page does: draw its small boards, and keep each [data-part] current.

import { Chessground } from "./vendor/chessground/chessground.min.js";
import { squaresOf } from "./dom.js";
import { on } from "./live.js";
import { notifyTurn, toast } from "./notices.js";

const boards = new Map();
const rendered = new Map([...document.querySelectorAll("[data-part]")].map((part) => [part.id, part.innerHTML]));
let isRefreshing = false;
let isBehind = false;

function placement({ fen, lastMove }) {
  return { fen, lastMove: lastMove ? squaresOf(lastMove) : undefined };
}

// A board that is still wanted is moved over, so that it neither flickers nor leaks.
function drawBoards() {
  const wanted = new Set();
  for (const element of document.querySelectorAll("[data-board]")) {
    const { game, board, orientation } = element.dataset;
    const known = boards.get(game);
    wanted.add(game);
    if (!known) {
      const options = { viewOnly: true, coordinates: false, drawable: { visible: false }, orientation };
      boards.set(game, { element, view: Chessground(element, { ...options, ...placement(JSON.parse(board)) }) });
    } else if (known.element !== element) {
      element.replaceWith(known.element);
      known.view.set(placement(JSON.parse(board)));
    }
  }
  for (const [game, { view }] of boards) {
    if (!wanted.has(game)) {
      view.destroy();
      boards.delete(game);
    }
  }
}

async function refresh() {
  isBehind = true;
  if (isRefreshing || document.hidden) return;
  isRefreshing = true;
  try {
    while (isBehind) {
      isBehind = false;
      const response = await fetch(location.href);
      if (!response.ok) return;
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      for (const part of page.querySelectorAll("[data-part]")) {
        if (rendered.has(part.id) && rendered.get(part.id) !== part.innerHTML) {
          rendered.set(part.id, part.innerHTML);
          document.getElementById(part.id).replaceChildren(...part.childNodes);
        }
      }
      drawBoards();
    }
  } catch {
    // The server asks again when it reconnects.
  } finally {
    isRefreshing = false;
  }
}

drawBoards();
on("refresh", refresh);
on("notice", toast);
on("turn", notifyTurn);
on("logout", () => location.reload());
on("boards", (latest) => {
  for (const [game, board] of Object.entries(latest)) boards.get(game)?.view.set(placement(board));
});
for (const input of document.querySelectorAll("input.copy")) input.addEventListener("focus", () => input.select());
document.addEventListener("visibilitychange", () => isBehind && refresh());
