// The projector: boards and standings that do not fit on the screen are shown a page at a time.

import { byId } from "./dom.js";

const PAGE_MS = 10_000;

let turns = 0;

function showPages() {
  for (const { children } of document.querySelectorAll(".pages")) {
    for (const [index, page] of [...children].entries()) page.classList.toggle("shown", index === turns % children.length);
  }
}

showPages();
// Each result draws the page afresh, which must not send it back to its first boards.
new MutationObserver(showPages).observe(byId("standings"), { childList: true });
setInterval(() => {
  turns += 1;
  showPages();
}, PAGE_MS);
