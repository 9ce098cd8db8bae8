// What every page does: draw its small boards, and keep each [data-part] current.

import { Chessground } from "./vendor/chessground/chessground.min.js";
import { setText, squaresOf } from "./dom.js";
import { formatTime } from "./format.js";
import { keepingFocus } from "./focus.js";
import { isPosting } from "./forms.js";
import { disconnect, on, scriptReady } from "./live.js";
import { notifyTurn, toast } from "./notices.js";
import "./turns.js";

const CLOCK_MS = 250;
const AFTER_CHOICE_MS = 3000;
const RELOAD_MS = 250;
const TYPING_MS = 60000;

const boards = new Map();
const latest = new Map(); // What the connection has said of each board, which is newer than any page.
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
    const { game, orientation } = element.dataset;
    const isLive = latest.has(game) && !element.closest(".ended");
    const board = isLive ? latest.get(game) : JSON.parse(element.dataset.board);
    const known = boards.get(game);
    wanted.add(game);
    if (!known) {
      const options = { viewOnly: true, coordinates: false, drawable: { visible: false }, orientation };
      boards.set(game, { element, view: Chessground(element, { ...options, ...placement(board) }) });
    } else if (known.element !== element) {
      element.replaceWith(known.element);
      known.view.set(placement(board));
    }
  }
  for (const [game, { view }] of boards) {
    if (!wanted.has(game)) {
      view.destroy();
      boards.delete(game);
    }
  }
}

function drawClocks() {
  for (const clock of document.querySelectorAll("[data-clock]")) {
    const { clocks, running, at } = latest.get(clock.dataset.clock) ?? {};
    const seconds = clocks?.[clock.dataset.side] ?? null;
    const isRunning = running === clock.dataset.side;
    const spent = isRunning ? (performance.now() - at) / 1000 : 0;
    setText(clock, seconds === null ? "" : formatTime(Math.max(0, seconds - spent)));
    clock.classList.toggle("running", isRunning);
  }
}

// What has been chosen from a list, and not yet sent, stays chosen.
function replacePart(old, part) {
  const chosen = new Map([...old.querySelectorAll("select")].map((list) => [list.ariaLabel, list.value]));
  keepingFocus(old, () => old.replaceChildren(...part.childNodes));
  for (const list of old.querySelectorAll("select")) {
    if (chosen.get(list.ariaLabel)) list.value = chosen.get(list.ariaLabel);
  }
}

// Fetches the page again, and swaps in the parts that have changed. A hidden tab waits until it is shown.
async function refresh() {
  isBehind = true;
  if (isRefreshing || document.hidden) return;
  isRefreshing = true;
  try {
    while (isBehind) {
      isBehind = false;
      const response = await fetch(location.href, { headers: { "Page-Key": document.body.dataset.pageKey } });
      if (!response.ok) return;
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      for (const part of page.querySelectorAll("[data-part]")) {
        // A list that someone is choosing from stays as it is until they have done.
        const isInUse = document.activeElement.matches(`#${part.id} select`);
        if (isInUse) document.activeElement.addEventListener("blur", () => setTimeout(refresh, AFTER_CHOICE_MS), { once: true });
        else if (rendered.has(part.id) && rendered.get(part.id) !== part.innerHTML) {
          rendered.set(part.id, part.innerHTML);
          replacePart(document.getElementById(part.id), part);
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

// A reload would give up the answer to this page's form, or come before the cookie in the answer to another tab's.
function reloadAfterPosts() {
  if (isPosting()) setTimeout(reloadAfterPosts, RELOAD_MS);
  else location.reload();
}

// New scripts can wait for a move that is on its way, and a while for someone who is typing.
function reloadWhenFree(latestAt = performance.now() + TYPING_MS) {
  const fields = document.querySelectorAll("input:not([readonly], [type=checkbox], [type=radio]), textarea");
  const isTyping = [...fields].some((field) => field.value !== field.defaultValue);
  const mustWait = document.querySelector(".sending") || (isTyping && performance.now() < latestAt);
  if (mustWait) setTimeout(reloadWhenFree, RELOAD_MS, latestAt);
  else reloadAfterPosts();
}

drawBoards();
on("refresh", refresh);
on("notice", toast);
on("turn", notifyTurn);
on("logout", (reason) => {
  if (reason === "upgrade") return reloadWhenFree();
  disconnect();
  reloadAfterPosts();
});
on("boards", (changed) => {
  for (const [game, board] of Object.entries(changed)) {
    latest.set(game, { ...board, at: performance.now() });
    boards.get(game)?.view.set(placement(board));
  }
  drawClocks();
});
// Of many tabs, only those in sight or on the tournament's own page go to its game.
on("go", (url) => {
  if (document.querySelector(".projected")) return;
  if (!document.hidden || document.getElementById("standings")) location.assign(url);
  else document.addEventListener("visibilitychange", () => location.assign(url));
});
setInterval(drawClocks, CLOCK_MS);
for (const input of document.querySelectorAll("input.copy")) input.addEventListener("focus", () => input.select());
document.addEventListener("visibilitychange", () => {
  if (isBehind) refresh();
});
scriptReady();
