// New passwords are shown only once, so leaving asks first until they have been printed or downloaded.

import { byId } from "./dom.js";

let isSafe = false;

function noteSafe() {
  isSafe = true;
}

// Safari on an iPad never asks before it unloads a page, so links and forms ask for themselves.
function askFirst(event) {
  if (isSafe) return;
  if (confirm(byId("slips").dataset.question)) noteSafe();
  else event.preventDefault();
}

byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", noteSafe);
byId("download").addEventListener("click", noteSafe);
for (const link of document.querySelectorAll("a[href]:not([target], [download])")) link.addEventListener("click", askFirst);
for (const form of document.querySelectorAll("form:not([target])")) form.addEventListener("submit", askFirst);
addEventListener("beforeunload", (event) => {
  if (isSafe) return;
  event.preventDefault();
  // Chrome before 119 needs this too.
  event.returnValue = true;
});
