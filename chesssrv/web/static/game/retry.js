// "Try again": goes through the player's own mistakes in a reviewed game, to find a better move at each.

import { byId, setText } from "../dom.js";
import { post } from "../live.js";
import { report } from "./errors.js";
import { after } from "./positions.js";

let game;
let mistakes = []; // Each has the ply before it, and the engine's move there.
let index = null; // Of the one that is being tried.
let resumeAt = 0;
let isSolved = false;
let words = "";
let asked = 0; // Rises with each step, so that an answer which comes too late is known.

export const isRetrying = () => index !== null;
export const retryText = () => words;
export const retryArrow = () => (isSolved ? mistakes[index].better : undefined);

export function offerRetry(options, plies) {
  game = options;
  mistakes = plies.flatMap(({ better }, ply) => (better && game.positions[ply - 1].turn === game.you ? [{ ply: ply - 1, better }] : []));
  byId("retry").hidden = !game.you;
  byId("retry").disabled = !mistakes.length;
  if (!mistakes.length) setText(byId("retry"), "No mistakes");
}

export function stopRetrying() {
  if (!isRetrying()) return;
  const hadFocus = byId("retrying").contains(document.activeElement);
  index = null;
  asked += 1;
  byId("game").classList.remove("retrying");
  if (hadFocus) byId("retry").focus();
}

function present(next, preface = "") {
  index = resumeAt = next;
  isSolved = false;
  const { ply } = mistakes[index];
  byId("game").classList.add("retrying");
  const isLast = index + 1 === mistakes.length;
  if (isLast && document.activeElement === byId("retry-next")) byId("retry-stop").focus({ preventScroll: true });
  byId("retry-next").disabled = isLast;
  say(preface ? `${preface} Try another move.` : `${index + 1} of ${mistakes.length}. You played ${game.positions[ply + 1].san}. Find a better move.`);
}

// Shows the position before the mistake, or the one after a move that is tried there.
function say(text, tried) {
  asked += 1;
  words = text;
  game.show(mistakes[index].ply, tried);
}

// Takes a move that was made on the board, and returns whether it was an attempt.
export function attempt(tried) {
  if (!isRetrying() || isSolved) return false;
  judge(tried);
  return true;
}

async function judge(tried) {
  const mistake = mistakes[index];
  if (tried.uci === game.positions[mistake.ply + 1].uci) return present(index, `${tried.san} is what you played.`);
  if (tried.uci === mistake.better) return solve(`Yes, ${tried.san} is the best move.`, tried);
  say(`${tried.san}… The engine is looking at it.`, tried);
  const question = asked;
  const { error, judgement } = await post("/review/try", { ply: mistake.ply, text: tried.uci });
  if (question !== asked) return;
  report("try", error);
  if (error || judgement) present(index, error ? "" : `${tried.san} is not good enough.`);
  else solve(`Yes, ${tried.san} is good. The best was ${bestSan()}.`, tried);
}

const bestSan = () => after(game.positions[mistakes[index].ply], mistakes[index].better).san;

function solve(text, tried) {
  isSolved = true;
  say(text, tried);
}

function finish() {
  const { ply } = mistakes[index];
  if (index + 1 === mistakes.length) resumeAt = 0;
  stopRetrying();
  game.show(ply + 1);
}

byId("retry").addEventListener("click", () => {
  present(resumeAt);
  byId("retry-stop").focus({ preventScroll: true });
});
byId("retry-answer").addEventListener("click", () => solve(`The best move is ${bestSan()}.`));
byId("retry-next").addEventListener("click", () => present(index + 1));
byId("retry-stop").addEventListener("click", finish);
