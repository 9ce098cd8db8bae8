// The engine's review of a finished game: asking for it, its graph, and what it says of each move.

import { byId, capitalized, element, opposite } from "../dom.js";
import { report } from "./errors.js";
import { keepingFocus } from "./focus.js";
import { markJudgements } from "./moves.js";
import { after } from "./positions.js";
import { offerRetry } from "./retry.js";
import { sendReviewRequest } from "./sending.js";

const POLL_MS = 700;
const [WIDTH, HEIGHT] = [300, 80];
const KINDS = { inaccuracy: "inaccuracies", mistake: "mistakes", blunder: "blunders" };

const graph = byId("graph");
let plies = [];
let game;
let isAsking = false;

export function openReview(options, review) {
  if (game) return;
  game = options;
  show(review, false);
}

export const betterMove = (ply) => plies[ply]?.better;
export const markPly = (ply) => graph.querySelector(".cursor")?.setAttribute("transform", `translate(${xOf(ply)})`);

export function verdictOn(ply) {
  if (!plies[ply]) return "";
  const { judgement, better } = plies[ply];
  const article = judgement === "inaccuracy" ? "an" : "a";
  const remark = judgement ? ` ${game.positions[ply].san} is ${article} ${judgement}; ${after(game.positions[ply - 1], better).san} was better.` : "";
  return score(plies[ply]) + remark;
}

function score({ centipawns, mate }) {
  if (mate) return `${mate > 0 ? "White" : "Black"} mates in ${Math.abs(mate)}.`;
  return centipawns === null ? "" : `${centipawns < 0 ? "−" : "+"}${(Math.abs(centipawns) / 100).toFixed(1)}.`;
}

async function load() {
  try {
    const query = new URLSearchParams({ game: game.id });
    show(await (await fetch(`/review?${query}`, { headers: { Accept: "application/json" } })).json(), true);
  } catch {
    setTimeout(load, 5 * POLL_MS);
  }
}

function show(answer, wasQueued) {
  report("review", answer.error);
  if (!answer.error) keepingFocus(() => draw(answer, wasQueued));
}

function draw(answer, wasQueued) {
  plies = answer.plies;
  const isQueued = answer.progress !== null && !plies.length;
  byId("review").hidden = !plies.length;
  byId("ask-review").hidden = !answer.isPossible || isQueued || plies.length > 0;
  Object.assign(byId("review-progress"), { hidden: !isQueued, value: answer.progress ?? 0 });
  if (isQueued) setTimeout(load, POLL_MS);
  else if (plies.length) drawReview();
  else if (wasQueued) report("review", "The engine could not review this game.");
}

const xOf = (ply) => (ply * WIDTH) / Math.max(1, plies.length - 1);
const yOf = ({ whiteShare }) => (1 - whiteShare) * HEIGHT;

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function drawReview() {
  const line = plies.map((verdict, ply) => `${xOf(ply)},${yOf(verdict)}`);
  graph.replaceChildren(
    shape("polygon", { points: [`0,${HEIGHT}`, ...line, `${WIDTH},${HEIGHT}`].join(" ") }),
    shape("line", { x2: WIDTH, y1: HEIGHT / 2, y2: HEIGHT / 2 }),
    shape("line", { class: "cursor", y2: HEIGHT }),
    ...plies.flatMap((verdict, ply) =>
      verdict.judgement ? [shape("circle", { class: verdict.judgement, cx: xOf(ply), cy: yOf(verdict), r: 3.5 })] : [],
    ),
  );
  byId("mistakes").replaceChildren(...["white", "black"].map((side) => element("p", mistakeCounts(side))));
  markJudgements(plies);
  offerRetry(game, plies);
  game.redraw();
}

function mistakeCounts(side) {
  const own = plies.filter((_, ply) => game.positions[ply].turn === opposite(side));
  const counts = Object.entries(KINDS).map(([kind, plural]) => {
    const count = own.filter(({ judgement }) => judgement === kind).length;
    return `${count} ${count === 1 ? kind : plural}`;
  });
  return `${capitalized(side)}: ${counts.join(", ")}`;
}

async function ask() {
  if (isAsking) return;
  isAsking = true;
  const answer = await sendReviewRequest();
  isAsking = false;
  if (answer.error || answer.plies) show(answer, false);
}

// A visitor has a link to the login instead.
document.querySelector("button#ask-review")?.addEventListener("click", ask);
graph.addEventListener("click", ({ clientX }) => {
  const { left, width } = graph.getBoundingClientRect();
  game.view(Math.round(((clientX - left) / width) * (plies.length - 1)));
});
