// Telling the visitor something: a toast, words for a screen reader, and a system notification.

import { byId, element, remember, remembered } from "./dom.js";

const TOAST_MS = 5000;
const SPOKEN_LINES = 10;
let toastTimer;

export function toast(text) {
  const target = byId("toast");
  target.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (target.textContent = ""), TOAST_MS);
}

byId("toast").addEventListener("click", () => toast(""));

// The styles make room for the notices that are up.
function markNotices() {
  const { classList } = document.body;
  classList.toggle("has-urgent", byId("urgent").children.length > 0);
  classList.toggle("has-toast", byId("toast").textContent !== "");
  classList.toggle("is-offline", !byId("offline").hidden);
}

markNotices();
new MutationObserver(markNotices).observe(byId("notices"), { subtree: true, childList: true, attributeFilter: ["hidden"] });

export function speak(text) {
  const log = byId("spoken");
  log.append(element("p", text));
  if (log.children.length > SPOKEN_LINES) log.firstChild.remove();
}

export const canNotify = isSecureContext && "Notification" in window;
export const wantsNotifications = () => canNotify && remembered("notify") && Notification.permission === "granted";

export async function toggleNotifications() {
  const isWanted = !wantsNotifications() && (await Notification.requestPermission()) === "granted";
  if (Notification.permission === "denied") toast("Your browser blocks notifications from this site.");
  remember("notify", isWanted);
}

// The tag makes one notification of those that several tabs raise.
export function notifyTurn({ opponent, url }) {
  if (!wantsNotifications()) return;
  try {
    const notification = new Notification("Your turn", { body: `${opponent} has moved.`, tag: url, renotify: true });
    notification.onclick = () => {
      focus();
      if (location.pathname + location.search !== url) location.assign(url);
      notification.close();
    };
  } catch {
    // Phones allow notifications only from a service worker.
  }
}
