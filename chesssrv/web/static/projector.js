// The projector: boards and standings that do not fit on the screen are shown a page at a time, and names are fitted.

import { byId } from "./dom.js";

const PAGE_MS = 10_000;
const SMALLER = ["long", "very-long"];

let turns = 0;

function showPages() {
  for (const { children, classList } of document.querySelectorAll(".pages")) {
    classList.add("turning");
    for (const [index, page] of [...children].entries()) page.classList.toggle("shown", index === turns % children.length);
  }
  fitNames();
}

// Only measuring can tell whether a name fits, since each machine has its own fonts.
function fitNames() {
  const isCut = (name) => name.scrollWidth > name.clientWidth || name.scrollHeight > name.clientHeight;
  let names = [...document.querySelectorAll(".pages .name")];
  for (const name of names) name.classList.remove(...SMALLER);
  for (const size of SMALLER) {
    names = names.filter(isCut);
    for (const name of names) name.classList.add(size);
  }
}

showPages();
addEventListener("resize", fitNames);
// Each result draws the page afresh, which must not send it back to its first boards.
new MutationObserver(showPages).observe(byId("standings"), { childList: true });
setInterval(() => {
  turns += 1;
  showPages();
}, PAGE_MS);
