// Sounds, made on the spot from a few tones.

import { remember, remembered } from "../dom.js";

// Each tone is its pitch in hertz, its start and its length in seconds.
const SOUNDS = {
  move: [[220, 0, 0.07]],
  capture: [[330, 0, 0.05], [165, 0.04, 0.09]],
  start: [[523, 0, 0.15], [784, 0.13, 0.3]],
  end: [[659, 0, 0.15], [440, 0.13, 0.35]],
  low: [[988, 0, 0.09], [988, 0.15, 0.09], [988, 0.3, 0.09]],
  notice: [[740, 0, 0.18]],
};

const LATE_MS = 500;

let audio = null;

export const isMuted = () => Boolean(remembered("muted"));
export const toggleMute = () => remember("muted", !isMuted());

// Resolves to whether sounds can be made, which is not before the visitor has touched the site.
async function wake() {
  if (isMuted()) return false;
  try {
    audio ??= new AudioContext();
    await audio.resume();
    return true;
  } catch {
    return false;
  }
}

// Safari lets sound begin only during a touch, a click or a key press.
addEventListener("touchend", wake);
addEventListener("click", wake);
addEventListener("keydown", wake);

export async function play(name) {
  const askedAt = performance.now();
  // Sounds that were held back must not all come at once.
  if (!(await wake()) || performance.now() - askedAt > LATE_MS) return;
  for (const [frequency, start, length] of SOUNDS[name]) {
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const volume = new GainNode(audio, { gain: 0 });
    const at = audio.currentTime + start;
    volume.gain.setValueAtTime(0.35, at).exponentialRampToValueAtTime(0.001, at + length);
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + length);
  }
}
