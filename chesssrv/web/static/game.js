// The game page. It draws the state that the server sends, and posts what the player does.

import { Chessground } from "./vendor/chessground/chessground.min.js";
import { setClocks } from "./clocks.js";
import { disconnect, on, toast } from "./live.js";

const byId = (id) => document.getElementById(id);
const root = byId("game");
const title = document.title;

let state = JSON.parse(root.dataset.state);
let positions = [];
let viewed = null; // The ply being looked at, or null to follow the game.
let promotingMove = null;

const board = Chessground(byId("board"), {
  orientation: state.you ?? "white",
  premovable: { enabled: false },
  movable: { free: false, rookCastle: false, events: { after: onBoardMove } },
});

const latest = () => positions.length - 1;

function update(next) {
  if (state.status === "waiting" && !["waiting", "cancelled"].includes(next.status)) return location.reload();
  if (next.status === "cancelled") disconnect();
  state = next;
  positions = [...positions.slice(0, state.knownPlies), ...state.positions];
  if (!state.legal.length) promotingMove = null;
  setClocks(state.clocks, state.running);
  drawPanels();
  drawMoves();
  drawBoard();
}

function drawPanels() {
  const isPlaying = state.status === "playing" && state.you !== null;
  const mustAnswer = isPlaying && state.offeredBy !== null && state.offeredBy !== state.you;
  const hasClock = state.you !== null && state.clocks[state.you] !== null;
  document.body.classList.toggle("has-clock", hasClock && !state.result);
  document.title = state.legal.length ? `Your turn · ${title}` : title;
  byId("headline").textContent = state.headline;
  byId("result").textContent = state.result === "*" ? "" : (state.result ?? "").replaceAll("1/2", "½");
  if (state.status === "cancelled") byId("invitation")?.remove();
  byId("controls").hidden = !isPlaying;
  byId("chat").hidden = !state.canChat && !byId("chat-lines").children.length;
  byId("draw").textContent = state.canClaim ? "Claim draw" : "Offer draw";
  byId("draw").disabled = state.offeredBy !== null && !state.canClaim;
  byId("offer").hidden = !isPlaying || state.offeredBy === null;
  byId("offer-text").textContent = mustAnswer ? "Your opponent offers a draw." : "You have offered a draw.";
  for (const button of byId("offer").querySelectorAll("button")) button.hidden = !mustAnswer;
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function drawMoves() {
  const cells = positions.slice(1).flatMap(({ number, san, turn }, index) => {
    const button = element("button", san);
    button.dataset.ply = index + 1;
    if (turn === "black") return [element("span", `${number}.`), button];
    return index === 0 ? [element("span", `${number}.`), element("span", "…"), button] : [button];
  });
  byId("moves").replaceChildren(...cells);
}

function drawBoard() {
  const ply = viewed ?? latest();
  const { fen, turn, check, uci } = positions[ply];
  const promotion = viewed === null ? state.promotion : null;
  const destinations = new Map();
  for (const move of viewed === null ? state.legal : []) {
    destinations.set(move.slice(0, 2), [...(destinations.get(move.slice(0, 2)) ?? []), move.slice(2, 4)]);
  }
  board.set({
    fen: promotion?.fen ?? fen,
    turnColor: turn,
    check: check && !promotion,
    lastMove: promotion ? [promotion.square] : uci && [uci.slice(0, 2), uci.slice(2, 4)],
    movable: { color: destinations.size ? state.you : undefined, dests: destinations },
  });
  byId("picker").hidden = viewed !== null || !(state.mustPromote || promotingMove);
  byId("fen").value = fen;

  const moves = byId("moves");
  moves.querySelector(".current")?.classList.remove("current");
  const current = moves.querySelector(`[data-ply="${ply}"]`);
  current?.classList.add("current");
  moves.scrollTop = current ? current.offsetTop - moves.clientHeight / 2 : 0;
}

function view(ply) {
  viewed = ply >= latest() ? null : Math.max(0, ply);
  promotingMove = null;
  drawBoard();
}

function step(direction) {
  const ply = viewed ?? latest();
  view({ first: 0, back: ply - 1, forward: ply + 1, last: latest() }[direction]);
}

async function act(action, text = "") {
  let error;
  try {
    const body = new URLSearchParams({ game: root.dataset.id, csrf: root.dataset.csrf, text });
    const response = await fetch(`/game/${action}`, { method: "POST", body, headers: { Accept: "application/json" } });
    ({ error } = await response.json());
  } catch {
    error = "The server cannot be reached. Please try again.";
  }
  if (error) {
    toast(error);
    drawBoard();
  }
  return !error;
}

function onBoardMove(from, to) {
  if (!state.legal.includes(`${from}${to}q`)) return act("move", from + to);
  promotingMove = from + to;
  byId("picker").hidden = false;
  byId("picker").querySelector("button").focus();
}

byId("picker").addEventListener("click", ({ target }) => {
  const piece = target.closest("button")?.dataset.piece;
  if (!piece) return view(latest());
  if (promotingMove) act("move", promotingMove + piece);
  else act("promote", piece);
  promotingMove = null;
  byId("picker").hidden = true;
});

root.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.ply) view(Number(button.dataset.ply));
  if (button?.dataset.step) step(button.dataset.step);
  if (button?.dataset.action) act(button.dataset.action);
  if (button?.id === "flip") {
    root.classList.toggle("flipped");
    board.toggleOrientation();
  }
  // Resigning takes a second click; a click anywhere else calls it off.
  byId("confirm-resign").hidden = button?.id !== "resign";
});

for (const form of root.querySelectorAll("form[data-action]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const input = form.elements.text;
    const text = input.value;
    input.value = "";
    if (!(await act(form.dataset.action, text))) input.value ||= text;
    if (form.dataset.action === "move") viewed = null;
  });
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape") return view(latest());
  const direction = { Home: "first", ArrowLeft: "back", ArrowRight: "forward", End: "last" }[event.key];
  if (!direction || event.target.value || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(direction);
});

// chessground measures the board once, so it must be told when a banner pushes the board down.
new ResizeObserver(() => board.state.dom.bounds.clear()).observe(document.body);

on("game", update);
on("chat", (lines) => {
  const list = byId("chat-lines");
  list.replaceChildren(
    ...lines.map(({ sender, text }) => {
      const item = element("li", ` ${text}`);
      item.prepend(element("b", sender));
      return item;
    }),
  );
  if (lines.length) byId("chat").hidden = false;
  list.scrollTop = list.scrollHeight;
});
update(state);
