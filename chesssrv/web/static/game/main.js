// The game page. It draws the state that the server sends, and sends what the player does.

import { byId, capitalized, opposite, setText, squaresOf } from "../dom.js";
import { disconnect, expectBeats, on, post, scriptReady } from "../live.js";
import { canNotify, notifyTurn, speak, toast, toggleNotifications, wantsNotifications } from "../notices.js";
import { cancelMove, createBoard, flip, playPremove, showPosition } from "./board.js";
import { allowChat, sendChat } from "./chat.js";
import { setClocks } from "./clocks.js";
import { report } from "./errors.js";
import { isEnabled, keepingFocus } from "./focus.js";
import { drawMoves, markCurrent } from "./moves.js";
import { askToResign, drawPanels } from "./panels.js";
import { after, kingPremoves, lineText, startAt, waysToMove } from "./positions.js";
import { attempt, isRetrying, retryArrow, retryText, stopRetrying } from "./retry.js";
import { betterMove, markPly, openReview, verdictOn } from "./review.js";
import { dropActionsInPlay, isSending, press, sendMove, stopSending } from "./sending.js";
import { isMuted, play, toggleMute } from "./sounds.js";
import { describePosition, moveInWords } from "./words.js";

const LINGER_MS = 4000;

const root = byId("game");
const preferences = JSON.parse(root.dataset.preferences);
let state = JSON.parse(root.dataset.state);
const positions = [];
let viewed = null; // The ply being looked at, or null to follow the game.
let variation = []; // Positions tried from there.
let proposed = null; // The position after the player's move, until they confirm it.
let hint = null; // The position after the move that the engine suggests.
let isAwaitingHint = false;

const latest = () => positions.length - 1;
const moment = () => `${latest()}.${state.takebacks}`;
const shown = () => proposed ?? variation.at(-1) ?? positions[viewed ?? latest()];

function update(changes) {
  const hasJustStarted = state.status === "waiting" && !["waiting", "cancelled"].includes(changes.status);
  if (hasJustStarted) return location.reload();
  const before = { ...state, plies: positions.length ? latest() : Infinity, moment: moment() };
  state = { ...state, ...changes };
  positions.length = state.knownPlies;
  for (const { fen, uci } of state.positions) positions.push(fen ? startAt(fen, state.isChess960) : after(positions.at(-1), uci));
  if (viewed >= latest()) viewed = null;
  if (moment() !== before.moment || state.status !== before.status) {
    stopSending();
    proposed = hint = null;
  }
  // A premove was meant for a position that will now never come.
  if (state.takebacks !== before.takebacks || state.status !== before.status) cancelMove();
  if (state.status !== before.status) dropActionsInPlay();
  if (state.status === "cancelled") disconnect();
  if (state.rematch?.stage === "begun" && before.rematch?.stage !== "begun") return location.assign(state.rematch.url);
  expectBeats(state.isFast);
  drawPanels(state, "status" in changes);
  allowChat(state);
  drawMoves(positions);
  if (!state.result) setClocks(state.clocks, state.firstMoveLeft === null ? state.running : null, state.you);
  if (!isSending()) draw();
  announce(before);
  if (state.canMove && viewed === null && !isSending()) playPremove();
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
  if (state.result && !before.result && byId("ending").textContent) speak(`${byId("ending").textContent}.`);
  if (state.result && !before.result) play("end");
  if (state.result && !before.result && state.you && byId("event")) leaveSoon();
}

// A player who has begun to look through the game, or asks for a review, stays.
function leaveSoon() {
  toast("Back to the standings in a moment.");
  const timer = setTimeout(() => {
    if (viewed === null && !variation.length) location.assign(byId("event").href);
  }, LINGER_MS);
  byId("next").addEventListener("click", () => clearTimeout(timer));
}

function draw({ takeFocus = false } = {}) {
  const ply = viewed ?? latest();
  const { fen, turn, check, uci } = shown();
  const isLive = viewed === null && state.status === "playing";
  const promotion = isLive ? state.promotion : null;
  // After the end, either side's moves can be tried on any position.
  const mayMove = isLive ? state.canMove && !proposed : Boolean(state.result);
  const analysingSide = state.result ? turn : undefined;
  showPosition({
    fen: promotion?.fen ?? fen,
    turn,
    check: check && !promotion,
    highlight: promotion ? [promotion.square] : uci && squaresOf(uci),
    moves: mayMove && !state.promotion ? waysToMove(shown()) : undefined,
    mover: isLive ? (state.you ?? undefined) : analysingSide,
    kingPremoves: isLive && state.isChess960 && state.you === opposite(turn) ? kingPremoves(shown(), state.you) : undefined,
    mustPromote: isLive && state.mustPromote,
    arrow: arrowAt(ply),
  });
  describePosition(fen);
  markCurrent(ply, { takeFocus });
  markPly(ply);
  if (state.result) setClocks(clocksAt(ply));
  byId("fen").value = fen;
  const isElsewhere = viewed !== null || variation.length > 0;
  root.classList.toggle("behind", isElsewhere && !state.result);
  setText(byId("verdict"), noteAt(ply));
  root.classList.toggle("has-note", isElsewhere || noteAt(ply) !== "");
  byId("elsewhere").hidden = !isElsewhere;
  setText(byId("elsewhere-text"), variation.length ? `Trying ${lineText(variation)}` : "An earlier position");
  drawProposal();
}

function drawProposal() {
  root.classList.toggle("confirming", Boolean(proposed));
  byId("confirm-move").hidden = !proposed;
  if (proposed) setText(byId("proposed"), `Play ${proposed.san}?`);
}

function arrowAt(ply) {
  if (variation.length || proposed) return undefined;
  if (isRetrying()) return retryArrow();
  return hint && viewed === null ? hint.uci : betterMove(ply);
}

function noteAt(ply) {
  if (isRetrying()) return retryText();
  if (variation.length || proposed) return "";
  return hint && viewed === null ? `Hint: ${hint.san} (${moveInWords(hint)}).` : verdictOn(ply);
}

function clocksAt(ply) {
  const [white, black, ...readings] = state.pastClocks ?? [null, null];
  if (ply === latest() && (white ?? black) !== null) return state.clocks;
  const clocks = { white, black };
  readings.slice(0, ply).forEach((seconds, at) => (clocks[positions[at].turn] = seconds));
  return clocks;
}

function view(ply) {
  stopRetrying();
  show(ply);
}

// Shows the position after so many moves, or the one after a move that is tried there.
function show(ply, tried) {
  if (isSending()) return;
  viewed = ply >= latest() ? null : Math.max(0, ply);
  variation = tried ? [tried] : [];
  proposed = null;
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
  report("move", next ? null : "That move is not legal.");
  if (!next) {
    draw();
    return false;
  }
  if (!variation.length && attempt(next)) return true;
  const wasPlayed = !isRetrying() && !variation.length && next.fen === positions[(viewed ?? latest()) + 1]?.fen;
  if (wasPlayed) view(viewed + 1);
  else variation.push(next);
  speak(`${moveInWords(next)}.`);
  draw();
  return true;
}

function makeMove(text, onRefusal) {
  if (isSending()) return;
  viewed = proposed = null;
  askToResign(false);
  drawProposal();
  sendMove(text, moment(), () => {
    onRefusal?.();
    draw();
  });
}

async function askForHint() {
  if (isAwaitingHint) return;
  if (hint) return view(latest());
  const at = moment();
  isAwaitingHint = true;
  const { error, uci, isFromStandIn } = await post("/hint");
  isAwaitingHint = false;
  if (at !== moment() || state.result) return;
  report("hint", error);
  if (error) return;
  if (isFromStandIn) toast("The engine has failed, so this hint is from the built-in opponent.");
  hint = uci && after(positions[latest()], uci);
  view(latest());
}

const act = (action, text = "") => press(action, { text, at: moment() });

function onBoardMove({ move, piece }) {
  if (move && state.result) return tryMove(move);
  if (move && !preferences.confirm_moves) return makeMove(move);
  if (move) proposed = after(positions[latest()], move);
  else if (piece) act("promote", piece);
  draw();
}

function drawSwitches() {
  byId("sound").ariaPressed = !isMuted();
  byId("notify").ariaPressed = Boolean(wantsNotifications());
  byId("notify").hidden = !canNotify || !state.you;
}

root.addEventListener("click", async ({ target, detail: clicks }) => {
  const button = target.closest("button");
  // Resigning takes a second click, on another button. Any other click calls it off.
  askToResign(button?.id === "resign" && byId("confirm-resign").hidden);
  if (!button || !isEnabled(button)) return;
  if (button.id === "hint") askForHint();
  if (button.id === "confirm" && proposed) makeMove(proposed.uci);
  if (button.id === "unconfirm") view(latest());
  // The first click of a double one may have closed a question, and so put a move under the pointer.
  if (button.dataset.ply && clicks < 2) view(Number(button.dataset.ply));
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

// A tap on the board is no click.
byId("board").addEventListener("pointerdown", () => askToResign(false));

for (const form of root.querySelectorAll("form[data-action]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const input = form.elements.text;
    const text = input.value.trim();
    // The second click of a double one finds the field empty.
    if (!text) return input.focus();
    const restore = () => {
      input.value ||= text;
      input.select();
    };
    input.value = "";
    if (form.dataset.action === "chat") {
      if (!(await sendChat(text))) restore();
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

createBoard(state.you ?? "white", preferences, onBoardMove);
drawSwitches();
on("game", (changes) => keepingFocus(() => update(changes)));
on("review", (review) => openReview({ id: root.dataset.id, you: state.you, positions, view, show, redraw: draw }, review));
update(state);
if (state.status === "playing" && state.you && latest() < 2) play("start");
scriptReady();
