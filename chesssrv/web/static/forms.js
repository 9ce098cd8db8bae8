// Forms that are on their way. One may end this browser's login, and then only its answer has the new cookie.

import { remember, remembered } from "./dom.js";

// Nothing tells a page that its visitor has stopped a form.
const POSTING_MS = 30000;

let ownUntil = 0;

// In any tab of this browser, since they share the cookie.
export const isPosting = () => Date.now() < Math.max(ownUntil, remembered("posting until"));

function setPosting(until) {
  ownUntil = until;
  remember("posting until", until);
}

addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  // A second press would give up the first one's answer, and be refused itself.
  if (Date.now() < ownUntil && form.querySelector("[type=password]")) event.preventDefault();
  else setPosting(Date.now() + POSTING_MS);
});
addEventListener("pagehide", () => {
  if (ownUntil) setPosting(0);
});
