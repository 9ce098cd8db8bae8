// The two players' chat.

import { byId, element } from "../dom.js";
import { on } from "../live.js";
import { toast } from "../notices.js";
import { sendAction } from "./sending.js";
import { play } from "./sounds.js";

const list = byId("chat-lines");
const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most).join("")}…` : text);
const plain = ({ sender, text }) => `${sender} ${text}`;
const ownName = byId("game").dataset.name;
const ownCopies = () => [...list.querySelectorAll(".own-copy")];
let lastSent = Promise.resolve();

// What has been written stays, so that it can be reported.
export function allowChat({ canChat, mayWrite }) {
  byId("chat").hidden = !canChat && !list.children.length;
  byId("chat-entry").hidden = !mayWrite;
}

function lineElement(sender, text) {
  const item = element("p", ` ${text}`);
  item.prepend(element("b", sender));
  return item;
}

// Shows a copy of the line until the server's own comes, and resolves to whether it was taken. Lines go in order.
export async function sendChat(text) {
  const copy = Object.assign(lineElement(ownName, text), { className: "own-copy pending" });
  copy.dataset.text = text;
  copy.append(element("small", " Sending…"));
  // A screen reader reads the server's line.
  copy.setAttribute("aria-hidden", true);
  list.append(copy);
  list.scrollTop = list.scrollHeight;
  lastSent = lastSent.then(() => sendAction("chat", { text }));
  const isTaken = await lastSent;
  copy.classList.remove("pending");
  copy.lastChild.remove();
  if (!isTaken) copy.remove();
  return isTaken;
}

// The server sends its latest lines. Returns how many of them, from the first, are the last on the page.
function countShown(lines) {
  const shown = [...list.querySelectorAll("p:not(.own-copy)")].map((item) => item.textContent);
  for (let count = Math.min(shown.length, lines.length); count > 0; count -= 1) {
    if (shown.slice(-count).every((text, at) => text === plain(lines[at]))) return count;
  }
  return 0;
}

on("chat", (lines) => {
  const confirmed = ownCopies().filter((copy) => !copy.matches(".pending"));
  // Only new lines are added, so that a screen reader does not read the old ones again.
  for (const { sender, text } of lines.slice(countShown(lines))) {
    if (sender === ownName) ownCopies().find((copy) => copy.dataset.text === text)?.remove();
    list.insertBefore(lineElement(sender, text), list.querySelector(".own-copy"));
    byId("chat").hidden = false;
    list.scrollTop = list.scrollHeight;
    if (sender === ownName) continue;
    play("notice");
    const { top, bottom } = list.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) toast(`${shortened(sender, 12)}: ${shortened(text, 60)}`);
  }
  for (const copy of confirmed) copy.remove();
});
