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

let audio = null;

export const isMuted = () => Boolean(remembered("muted"));
export const toggleMute = () => remember("muted", !isMuted());

export function play(name) {
  if (isMuted()) return;
  audio ??= new AudioContext();
  // Until the visitor has touched the site a browser holds sounds back, and would later play them all at once.
  if (audio.state === "suspended" && navigator.userActivation?.hasBeenActive === false) return;
  audio.resume();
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
