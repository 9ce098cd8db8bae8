// Everything around the board that follows from the game's state: headline, seats, offers and buttons.

import { byId, capitalized, element, opposite, setText } from "../dom.js";
import { formatTime } from "../format.js";
import { speak } from "../notices.js";
import { setTurnHere } from "../turns.js";
import { keepingFocus, setEnabled } from "./focus.js";
import { play } from "./sounds.js";

const COUNTDOWN_MS = 250;
const RESULTS = { "1-0": "1-0", "0-1": "0-1", "1/2-1/2": "½-½" };
const ENDINGS = { won: "You won", lost: "You lost", drawn: "Draw" };
const prompt = byId("prompt");
let state;
let readAt = 0;
let promptKey = "";

// A state that a move brings has only what the move changed, and so no new readings of these.
export function drawPanels(latest, isWhole) {
  state = latest;
  if (isWhole) readAt = performance.now();
  const isPlaying = state.status === "playing" && state.you !== null;
  setTurnHere(isPlaying && (state.canMove || state.mustPromote || state.offeredBy === opposite(state.you)));
  drawEnding();
  setText(byId("headline"), state.headline);
  setText(byId("result"), RESULTS[state.result] ?? "");
  setText(byId("correction"), state.correction ?? "");
  setText(byId("stand-in"), state.hasStandIn ? "The engine has failed, so the built-in opponent is playing instead." : "");
  if (state.status === "cancelled") byId("invitation")?.remove();
  byId("game").classList.toggle("inviting", state.status === "waiting");
  byId("controls").hidden = !isPlaying;
  byId("entry").hidden = !isPlaying && !state.result;
  byId("abort").hidden = !state.canAbort;
  byId("resign").hidden = Boolean(state.canAbort);
  if (state.canAbort) askToResign(false);
  byId("hint").hidden = !state.hasHints;
  setEnabled(byId("hint"), state.canMove);
  byId("takeback").hidden = !state.hasTakebacks;
  setEnabled(byId("takeback"), state.canTakeBack);
  setText(byId("draw"), state.canClaim ? "Claim draw" : "Offer draw");
  setEnabled(byId("draw"), state.canClaim || (state.offeredBy === null && state.canOffer));
  for (const side of ["white", "black"]) drawSeat(side);
  drawPrompt();
}

// The second step is never where the first was, and "Resign" pressed again means "Play on". So a double tap is harmless.
export function askToResign(isAsking) {
  byId("confirm-resign").hidden = !isAsking;
  byId("offers").hidden = isAsking;
  setText(byId("resign"), isAsking ? "Play on" : "Resign");
  if (isAsking) byId("confirm-resign").focus({ preventScroll: true });
}

function drawEnding() {
  const { result, you, rematch, status } = state;
  const winner = { "1-0": "white", "0-1": "black" }[result];
  const kind = result === "1/2-1/2" ? "drawn" : winner && you && (winner === you ? "won" : "lost");
  setText(byId("ending"), ENDINGS[kind] ?? "");
  byId("ending").className = kind ?? "";
  byId("game").classList.toggle("ended", Boolean(result));
  byId("status").dataset.ending = kind || "";
  byId("next").hidden = !result && status !== "cancelled";
  byId("rematch").hidden = !rematch || rematch.stage === "begun";
  setEnabled(byId("rematch"), rematch?.stage !== "offered");
}

const signed = (number) => (number < 0 ? `−${-number}` : `+${number}`);

function drawSeat(side) {
  const seat = document.querySelector(`[data-side="${side}"]`);
  const { rating, isProvisional, change } = state.ratings[side] ?? {};
  setText(seat.querySelector(".rating"), rating === undefined ? "" : `${rating}${isProvisional ? "?" : ""}`);
  const changed = seat.querySelector(".change");
  setText(changed, change === undefined ? "" : signed(change));
  changed.classList.toggle("down", change < 0);
  seat.querySelector(".gone").hidden = state.gone[side] === null;
}

// Returns what most needs the player's attention: its text, its buttons' actions by their labels, and any countdown.
function currentPrompt() {
  const { you, rematch, running, firstMoveLeft } = state;
  const since = (performance.now() - readAt) / 1000;
  if (!you || state.status === "cancelled") return [];
  if (rematch?.stage === "offered") return ["You have asked for a rematch.", { Withdraw: "cancel-rematch" }];
  if (rematch?.stage === "asked") return ["Your opponent wants a rematch.", { Accept: "rematch", Decline: "cancel-rematch" }];
  if (state.status !== "playing") return [];
  const other = opposite(you);
  const claimIn = state.gone[other] === null ? null : Math.ceil(state.gone[other] - since);
  if (claimIn !== null && claimIn <= 0) return ["Your opponent has left.", { "Claim the win": "claim-win", "Call it a draw": "claim-draw" }];
  if (state.offeredBy === other) return ["Your opponent offers a draw.", { Accept: "accept", Decline: "decline" }];
  if (state.takebackBy === other) return ["Your opponent asks for a takeback.", { Accept: "accept-takeback", Decline: "decline-takeback" }];
  if (claimIn !== null) return ["Your opponent has left. You can claim the game in", {}, formatTime(claimIn)];
  if (state.offeredBy) return ["You have offered a draw."];
  if (state.takebackBy) return ["You have asked for a takeback."];
  if (firstMoveLeft === null || !running || state.clocks[running] === null) return [];
  const whose = running === you ? "Your" : `${capitalized(running)}'s`;
  return [`${whose} first move is free. Time to make it:`, {}, formatTime(Math.max(0, firstMoveLeft - since))];
}

function drawPrompt() {
  const [text = "", buttons = {}, countdown = ""] = currentPrompt();
  const key = JSON.stringify([text, buttons]);
  if (key !== promptKey) {
    promptKey = key;
    const made = Object.entries(buttons).map(([label, action], index) => {
      const button = element("button", label, { className: index ? "" : "primary" });
      button.dataset.action = action;
      return button;
    });
    const words = element("p", `${text} `);
    words.append(element("b"));
    keepingFocus(() => prompt.replaceChildren(words, ...made));
    prompt.hidden = !text;
    if (text) speak(`${text} ${countdown}`);
    if (made.length) play("notice");
  }
  setText(prompt.querySelector("b"), countdown);
}

setInterval(() => {
  if (state) drawPrompt();
}, COUNTDOWN_MS);
