// Counts the clocks down between the server's readings. The server alone decides when a flag falls.

import { setText } from "../dom.js";
import { formatTime, LOW_SECONDS } from "../format.js";
import { isInDoubt } from "../live.js";
import { speak } from "../notices.js";
import { play } from "./sounds.js";

const TICK_MS = 100;

let reading = null;
let hasWarned = false;

export function setClocks(seconds, running = null, own = null) {
  reading = { seconds, running, own, at: performance.now() };
  draw();
}

function draw() {
  for (const [side, seconds] of Object.entries(reading?.seconds ?? {})) {
    const clock = document.querySelector(`[data-side="${side}"] .clock`);
    const isRunning = side === reading.running && seconds !== null;
    const isUnknown = isInDoubt() && Boolean(reading.running);
    clock.classList.toggle("unknown", isUnknown);
    // While the server is out of reach, the others may have moved. Only the player's own turn is sure to go on.
    if (isUnknown && side !== reading.own && clock.textContent) continue;
    const left = Math.max(0, seconds - (isRunning ? (performance.now() - reading.at) / 1000 : 0));
    clock.hidden = seconds === null;
    setText(clock, formatTime(left));
    clock.classList.toggle("running", isRunning);
    clock.classList.toggle("low", left < LOW_SECONDS);
    if (isRunning && side === reading.own) warnOnce(left < LOW_SECONDS);
  }
}

function warnOnce(isLow) {
  if (isLow && !hasWarned) {
    play("low");
    speak("Ten seconds left.");
  }
  hasWarned = isLow;
}

setInterval(draw, TICK_MS);
