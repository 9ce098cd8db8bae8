// The count of the games in which it is the visitor's turn, in the header and in the tab's title.

import { byId, setText } from "./dom.js";
import { on } from "./live.js";

const badge = byId("turns");
const title = badge?.hidden ? document.title : document.title.replace(/^\(\d+\) /, "");
let elsewhere = Number(badge?.dataset.elsewhere);
let isTurnHere = false;

export function setTurnHere(isTurn) {
  isTurnHere = isTurn;
  draw();
}

function draw() {
  if (!badge) return;
  const count = elsewhere + (isTurnHere ? 1 : 0);
  badge.hidden = !count;
  setText(badge.querySelector("b"), String(count));
  document.title = `${count ? `(${count}) ` : ""}${isTurnHere ? "Your turn · " : ""}${title}`;
}

on("turns", (count) => {
  elsewhere = count;
  draw();
});
