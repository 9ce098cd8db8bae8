// Forms: double clicks, whether one is on its way, and which fields a new game's needs.

import { byId, remember, remembered } from "./dom.js";

// Nothing tells a page that its visitor has stopped a form.
const POSTING_MS = 30000;

let ownUntil = 0;

// In any tab of this browser. A form may end the login that they share, and only its answer has the new cookie.
export const isPosting = () => Date.now() < Math.max(ownUntil, remembered("posting until"));

function setPosting(until) {
  ownUntil = until;
  remember("posting until", until);
}

// The second half of a double click may land on another button, which the first has brought up or the next page has.
// On Resign it is let through, since there it only takes the question back.
function ignoreSecondClick(event) {
  if (event.detail < 2 || !event.target.closest(":is(form[method=post], form[target], #controls) button:not(#resign)")) return;
  event.preventDefault();
  event.stopPropagation();
}

addEventListener("click", ignoreSecondClick, { capture: true });
addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  setPosting(Date.now() + POSTING_MS);
});
// Someone who goes Back and posts again means it, so a page that the browser has kept becomes a new one.
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  const key = [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  document.body.dataset.pageKey = key;
  for (const field of document.getElementsByName("page_key")) field.value = key;
});
addEventListener("pagehide", () => {
  if (ownUntil) setPosting(0);
});

function noteChoices(form) {
  Object.assign(form.dataset, { kind: form.elements.kind.value, time: form.elements.clock.value });
}

const newGame = byId("new-game");
if (newGame) {
  noteChoices(newGame);
  newGame.addEventListener("change", () => noteChoices(newGame));
  // A browser puts back the choices of a page from its history, and tells of no change.
  addEventListener("pageshow", () => noteChoices(newGame));
}
