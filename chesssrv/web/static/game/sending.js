// Sends what the player does until the server has answered, and shows it as pending if that takes long.
// Silence is never taken for failure, since the action may have arrived. The server does none of them twice.

import { byId, setText } from "../dom.js";
import { post, send } from "../live.js";
import { report } from "./errors.js";

const SLOW_MS = 700;
const RESEND_MS = 500;
const DOUBLE_CLICK_MS = 700;
const WAITING = {
  move: "Waiting for the server to confirm your move…",
  promote: "Waiting for the server to confirm your move…",
  resign: "Waiting for the server to confirm your resignation…",
  offer: "Waiting for the server to confirm your draw offer…",
  "offer-takeback": "Waiting for the server to confirm your request for a takeback…",
  // A line shows in the chat itself.
  chat: "",
};
const WAITING_FOR_OTHERS = "Waiting for the server to confirm your choice…";

const pending = new Set();
const justPressed = new Set();
let move = null;

// A move counts until its position has come, which may be after its answer.
export const isSending = () => move !== null;

// `at` names the position, and keeps the server from ever making the move twice.
export async function sendMove(text, at, onRefusal) {
  const sent = (move = { action: "move" });
  const { error } = await deliver(sent, waysFor("move", { text, at }));
  if (!error || move !== sent) return;
  stopSending();
  report("move", error);
  onRefusal();
}

export function stopSending() {
  if (move) report("move");
  pending.delete(move);
  move = null;
  drawPending();
}

// Resolves to whether the action was done.
export async function sendAction(action, fields) {
  const key = crypto.getRandomValues(new Uint32Array(3)).join("-");
  const { error } = await deliver({ action }, waysFor(action, { ...fields, key }));
  report(action, error);
  return !error;
}

// For a button, of which a second press does nothing while the first is fresh or pending.
export function press(action, fields) {
  if (justPressed.has(action) || [...pending].some((one) => one.action === action)) return;
  justPressed.add(action);
  setTimeout(() => justPressed.delete(action), DOUBLE_CLICK_MS);
  sendAction(action, fields);
}

export const sendReviewRequest = () => deliver({ action: "review" }, { first: () => post("/review"), again: () => post("/review") });

// Once the game is over, the page itself tells what became of the actions in it.
export function dropActionsInPlay() {
  for (const one of pending) if (one.action !== "chat") pending.delete(one);
  drawPending();
}

// A repeat is posted, since the socket may be dead without anyone's knowing.
function waysFor(action, fields) {
  return { first: () => send(action, fields), again: () => post(`/game/${action}`, { ...fields, again: 1 }) };
}

async function deliver(item, { first, again }) {
  const markSlow = () => {
    item.isSlow = true;
    if (pending.has(item)) drawPending();
  };
  pending.add(item);
  drawPending();
  setTimeout(markSlow, SLOW_MS);
  let answer = await first();
  while (answer.isLost && pending.has(item)) {
    markSlow();
    await new Promise((resolve) => setTimeout(resolve, RESEND_MS));
    if (pending.has(item)) answer = await again();
  }
  if (!pending.delete(item)) return {};
  drawPending();
  return answer;
}

function drawPending() {
  const slow = [...pending].filter(({ isSlow }) => isSlow);
  const texts = slow.map(({ action }) => WAITING[action] ?? WAITING_FOR_OTHERS);
  byId("game").classList.toggle("sending", pending.size > 0 || isSending());
  byId("game").classList.toggle("unsent", slow.includes(move));
  setText(byId("unsent"), texts.filter(Boolean).at(-1) ?? "");
}
