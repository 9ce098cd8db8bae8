// The two players' chat.

import { byId, element } from "../dom.js";
import { on } from "../live.js";
import { toast } from "../notices.js";
import { play } from "./sounds.js";

const list = byId("chat-lines");
const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most).join("")}…` : text);
const plain = ({ sender, text }) => `${sender} ${text}`;

export function allowChat(canChat) {
  byId("chat").hidden = !canChat && !list.children.length;
}

// The server sends its latest lines. Returns how many of them, from the first, are the last on the page.
function countShown(lines) {
  const shown = [...list.children].map((item) => item.textContent);
  for (let count = Math.min(shown.length, lines.length); count > 0; count -= 1) {
    if (shown.slice(-count).every((text, at) => text === plain(lines[at]))) return count;
  }
  return 0;
}

on("chat", (lines) => {
  // Only new lines are added, so that a screen reader does not read the old ones again.
  for (const { sender, text } of lines.slice(countShown(lines))) {
    const item = element("p", ` ${text}`);
    item.prepend(element("b", sender));
    list.append(item);
    byId("chat").hidden = false;
    list.scrollTop = list.scrollHeight;
    if (sender === byId("game").dataset.name) continue;
    play("notice");
    const { top, bottom } = list.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) toast(`${shortened(sender, 12)}: ${shortened(text, 60)}`);
  }
});
