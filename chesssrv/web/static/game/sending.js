// Sends the player's move until the server has it, and says so if that takes long.

import { byId, setText } from "../dom.js";
import { send } from "../live.js";

const UNSENT_MS = 700;
const RESEND_MS = 500;

let pending = null;

export const isSending = () => pending !== null;

// `at` names the position, and keeps the server from ever making the move twice.
export async function sendMove(text, at, onRefusal) {
  const move = { timer: setTimeout(showUnsent, UNSENT_MS, true) };
  pending = move;
  byId("game").classList.add("sending");
  while (pending === move) {
    const { error, isLost } = await send("move", { text, at });
    if (pending !== move || !error) return;
    if (isLost) {
      showUnsent(true);
      await new Promise((resolve) => setTimeout(resolve, RESEND_MS));
    } else {
      stopSending();
      onRefusal(error);
    }
  }
}

export function stopSending() {
  clearTimeout(pending?.timer);
  pending = null;
  byId("game").classList.remove("sending");
  showUnsent(false);
}

function showUnsent(isUnsent) {
  byId("game").classList.toggle("unsent", isUnsent);
  setText(byId("unsent"), isUnsent ? "Your move has not reached the server yet. Still trying…" : "");
}
