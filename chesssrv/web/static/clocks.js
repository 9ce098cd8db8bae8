// Counts the clocks down between the server's readings. The server alone decides when a flag falls.

const TICK_MS = 100;
const LOW_SECONDS = 10;

let reading = null;

export function setClocks(seconds, running) {
  reading = { seconds, running, at: performance.now() };
  draw();
}

function draw() {
  for (const [side, seconds] of Object.entries(reading?.seconds ?? {})) {
    const element = document.querySelector(`[data-side="${side}"] .clock`);
    const isRunning = side === reading.running;
    const left = Math.max(0, seconds - (isRunning ? (performance.now() - reading.at) / 1000 : 0));
    element.hidden = seconds === null;
    element.textContent = format(left);
    element.classList.toggle("running", isRunning);
    element.classList.toggle("low", left < LOW_SECONDS);
  }
}

function format(seconds) {
  if (seconds < LOW_SECONDS) return `0:0${(Math.floor(seconds * 10) / 10).toFixed(1)}`;
  const whole = Math.ceil(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

setInterval(draw, TICK_MS);
