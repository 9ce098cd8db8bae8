// The game page. It draws the state that the server sends, and sends what the player does.

import { byId, capitalized, opposite, setText, squaresOf } from "../dom.js";
import { disconnect, on, scriptReady, send } from "../live.js";
import { canNotify, notifyTurn, speak, toast, toggleNotifications, wantsNotifications } from "../notices.js";
import { cancelMove, createBoard, flip, playPremove, showPosition } from "./board.js";
import { allowChat } from "./chat.js";
import { setClocks } from "./clocks.js";
import { drawMoves, markCurrent } from "./moves.js";
import { drawPanels } from "./panels.js";
import { after, legalMovesIn, lineText, startAt } from "./positions.js";
import { betterMove, describeMove, openReview } from "./review.js";
import { isMuted, play, toggleMute } from "./sounds.js";
import { describePosition, moveInWords } from "./words.js";

const UNSENT_MS = 700;
const RESEND_MS = 500;
const LINGER_MS = 4000;

const root = byId("game");
let state = JSON.parse(root.dataset.state);
const positions = [];
let viewed = null; // The ply being looked at, or null to follow the game.
let variation = []; // Positions tried from there.
let pending = null; // The player's move, until the server has it.

const latest = () => positions.length - 1;
const moment = () => `${latest()}.${state.takebacks}`;
const shown = () => variation.at(-1) ?? positions[viewed ?? latest()];

function update(changes) {
  const hasJustStarted = state.status === "waiting" && !["waiting", "cancelled"].includes(changes.status);
  if (hasJustStarted) return location.reload();
  const before = { ...state, plies: positions.length ? latest() : Infinity };
  state = { ...state, ...changes };
  positions.length = state.knownPlies;
  for (const { fen, uci } of state.positions) positions.push(fen ? startAt(fen) : after(positions.at(-1), uci));
  if (viewed >= latest()) viewed = null;
  if (pending && (pending.at !== moment() || state.status !== "playing")) clearPending();
  if (state.status === "cancelled") disconnect();
  if (state.rematch?.stage === "begun" && before.rematch?.stage !== "begun") return location.assign(state.rematch.url);
  drawPanels(state, "status" in changes);
  allowChat(state.canChat);
  drawMoves(positions);
  if (!state.result) setClocks(state.clocks, state.firstMoveLeft === null ? state.running : null, state.you);
  else openReview({ id: root.dataset.id, positions, view, redraw: draw });
  if (!pending) draw();
  announce(before);
  if (state.canMove && viewed === null && !pending) playPremove();
}

function announce(before) {
  const last = positions[latest()];
  if (state.takebacks > before.takebacks) speak("A move was taken back.");
  else if (latest() > before.plies) {
    play(last.san.includes("x") ? "capture" : "move");
    speak(`${capitalized(opposite(last.turn))} ${moveInWords(last)}.`);
    const opponent = root.querySelector(`[data-side="${opposite(last.turn)}"] .name`).textContent;
    if (state.canMove && document.hidden) notifyTurn({ opponent, url: location.pathname + location.search });
  }
  if (state.headline !== before.headline && state.status !== "playing") speak(`${state.headline}.`);
  if (state.result && !before.result) play("end");
  if (state.result && !before.result && state.you && byId("event")) leaveSoon();
}

// A player who has begun to look through the game stays.
function leaveSoon() {
  toast("Back to the standings in a moment.");
  setTimeout(() => {
    if (viewed === null && !variation.length) location.assign(byId("event").href);
  }, LINGER_MS);
}

function draw({ takeFocus = false } = {}) {
  const ply = viewed ?? latest();
  const { fen, turn, check, uci, san } = shown();
  const isLive = viewed === null && state.status === "playing";
  const promotion = isLive ? state.promotion : null;
  // After the end, either side's moves can be tried on any position.
  const mayMove = isLive ? state.canMove : Boolean(state.result);
  const analysingSide = state.result ? turn : undefined;
  showPosition({
    fen: promotion?.fen ?? fen,
    turn,
    check: check && !promotion,
    highlight: promotion ? [promotion.square] : uci && squaresOf(uci),
    moves: mayMove && !state.promotion ? legalMovesIn(fen) : [],
    mover: isLive ? (state.you ?? undefined) : analysingSide,
    mustPromote: isLive && state.mustPromote,
    arrow: variation.length ? undefined : betterMove(ply),
  });
  describePosition(fen);
  markCurrent(ply, { takeFocus });
  describeMove(variation.length ? -1 : ply, san);
  if (state.result) setClocks(clocksAt(ply));
  byId("fen").value = fen;
  const isElsewhere = viewed !== null || variation.length > 0;
  root.classList.toggle("elsewhere", isElsewhere);
  byId("elsewhere").hidden = !isElsewhere;
  setText(byId("elsewhere-text"), variation.length ? `Trying ${lineText(variation)}` : "An earlier position");
}

function clocksAt(ply) {
  const [white, black, ...readings] = state.pastClocks ?? [null, null];
  if (ply === latest() && (white ?? black) !== null) return state.clocks;
  const clocks = { white, black };
  readings.slice(0, ply).forEach((seconds, at) => (clocks[positions[at].turn] = seconds));
  return clocks;
}

function view(ply) {
  if (pending) return;
  viewed = ply >= latest() ? null : Math.max(0, ply);
  variation = [];
  cancelMove();
  draw({ takeFocus: true });
}

function step(direction) {
  const ply = viewed ?? latest();
  const targets = { first: 0, back: ply - 1, forward: ply + 1, last: latest(), return: variation.length ? ply : latest() };
  if (direction === "back" && variation.length) {
    variation.pop();
    draw();
  } else {
    view(targets[direction]);
  }
  if (!byId("moves").contains(document.activeElement)) speak(shown().san ? `${moveInWords(shown())}.` : "The start.");
}

// Makes a move on a finished game's board, and returns whether it was legal.
function tryMove(text) {
  const next = after(shown(), text);
  if (!next) {
    toast("That move is not legal.");
    draw();
    return false;
  }
  const wasPlayed = !variation.length && next.fen === positions[(viewed ?? latest()) + 1]?.fen;
  if (wasPlayed) view(viewed + 1);
  else variation.push(next);
  speak(`${moveInWords(next)}.`);
  draw();
  return true;
}

// Sends a move until the server has it. `at` keeps the server from ever making it twice.
async function makeMove(text, onRefusal) {
  if (pending) return;
  viewed = null;
  const move = { at: moment(), timer: setTimeout(showUnsent, UNSENT_MS, true) };
  pending = move;
  while (pending === move) {
    const { error, isLost } = await send("move", { text, at: move.at });
    if (pending !== move || !error) return;
    if (isLost) {
      showUnsent(true);
      await new Promise((resolve) => setTimeout(resolve, RESEND_MS));
    } else {
      clearPending();
      toast(error);
      onRefusal?.();
      draw();
    }
  }
}

function showUnsent(isUnsent) {
  root.classList.toggle("unsent", isUnsent);
  setText(byId("unsent"), isUnsent ? "Your move has not reached the server yet. Still trying…" : "");
}

function clearPending() {
  clearTimeout(pending.timer);
  pending = null;
  showUnsent(false);
}

async function act(action, text = "") {
  const { error } = await send(action, { text });
  if (error) toast(error);
  return !error;
}

function onBoardMove({ move, piece }) {
  if (move) return state.result ? tryMove(move) : makeMove(move);
  if (piece) act("promote", piece);
  draw();
}

function drawSwitches() {
  byId("sound").ariaPressed = !isMuted();
  byId("notify").ariaPressed = Boolean(wantsNotifications());
  byId("notify").hidden = !canNotify || !state.you;
}

root.addEventListener("click", async ({ target }) => {
  const button = target.closest("button");
  // Resigning takes a second click; a click anywhere else calls it off.
  byId("confirm-resign").hidden = button?.id !== "resign";
  if (!button) return;
  if (button.id === "resign") byId("confirm-resign").focus();
  if (button.dataset.ply) view(Number(button.dataset.ply));
  if (button.dataset.step) step(button.dataset.step);
  if (button.dataset.action) act(button.dataset.action);
  if (button.id === "flip") {
    root.classList.toggle("flipped");
    flip();
  }
  if (button.id === "sound") toggleMute();
  if (button.id === "notify") await toggleNotifications();
  drawSwitches();
});

for (const form of root.querySelectorAll("form[data-action]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const input = form.elements.text;
    const text = input.value;
    const restore = () => {
      input.value ||= text;
      input.select();
    };
    input.value = "";
    if (form.dataset.action === "chat") {
      if (!(await act("chat", text))) restore();
    } else if (!state.result) {
      makeMove(text, restore);
    } else if (!tryMove(text)) {
      restore();
    }
  });
}

addEventListener("keydown", (event) => {
  const direction = { Home: "first", ArrowLeft: "back", ArrowRight: "forward", End: "last", Escape: "return" }[event.key];
  const isTyping = event.target.value && event.key !== "Escape";
  if (!direction || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(direction);
});

createBoard(state.you ?? "white", onBoardMove);
drawSwitches();
on("game", update);
update(state);
if (state.status === "playing" && state.you && latest() < 2) play("start");
scriptReady();
