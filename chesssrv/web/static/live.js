// The page's one connection. It is a WebSocket if that gets through, and otherwise a stream of events with posts.
// A browser allows a host only six of the latter, so a hidden tab gives its stream up and polls now and then.

import { byId, remember, remembered } from "./dom.js";

const MESSAGES = ["game", "chat", "ping", "refresh", "turns", "review", "boards", "notice", "turn", "go", "logout", "beat"];
const RETRY_MS = 1000;
const OPENING_MS = 3000;
const SILENCE_MS = 11000;
// During a fast game the server sends something every second.
const FAST_DOUBT_MS = 2200;
const FAST_SILENCE_MS = 6000;
const ANSWER_MS = 4000;
const POLL_MS = 15000;
const BLOCKED_MS = 5 * 60 * 1000;
const LOST = { error: "The server cannot be reached. Please try again.", isLost: true };

const { live, version } = document.body.dataset;
// On the first connection the server is told what the page shows, so that it need not be fetched again.
const shown = `&urgent=${byId("urgent").dataset.fingerprint}`;
const query = () => `${live}&version=${version}${hasHeard ? "" : shown}`;
const handlers = new Map();
const awaitedAnswers = new Map();
let scriptsToCome = document.querySelectorAll("script[data-needed]").length;
let connection = null;
let isWanted = false;
let hasHadSocket = false;
let hasHeard = false;
let failures = 0;
let lastId = 0;
let isFast = false;
let timer;
let doubtTimer;

export const isInDoubt = () => !byId("offline").hidden;

export function expectBeats(areExpected) {
  isFast = areExpected;
}

export function on(name, handler) {
  handlers.set(name, [...(handlers.get(name) ?? []), handler]);
}

// Resolves to { error }, with isLost if nobody knows whether it arrived. That is also what becomes of a move over
// the socket that is made, since the new position is its only answer.
export function send(action, fields = {}) {
  const hasOpenSocket = connection instanceof WebSocket && connection.readyState === WebSocket.OPEN;
  if (!hasOpenSocket) return post(`/game/${action}`, fields);
  const id = String(++lastId);
  connection.send(JSON.stringify({ action, id, ...fields }));
  setTimeout(settle, ANSWER_MS, id, LOST);
  return new Promise((resolve) => awaitedAnswers.set(id, resolve));
}

function settle(id, answer) {
  awaitedAnswers.get(id)?.(answer);
  awaitedAnswers.delete(id);
}

export async function post(path, fields = {}) {
  const game = new URLSearchParams(live).get("game") ?? "";
  const body = new URLSearchParams({ game, csrf: document.body.dataset.csrf, ...fields });
  const patience = new AbortController();
  const deadline = setTimeout(() => patience.abort(), SILENCE_MS);
  try {
    const options = { method: "POST", body, headers: { Accept: "application/json" }, signal: patience.signal };
    return await (await fetch(path, options)).json();
  } catch {
    return LOST;
  } finally {
    clearTimeout(deadline);
  }
}

// Each of the page's scripts calls this last. Only when all have is there a listener for every message.
export function scriptReady() {
  scriptsToCome -= 1;
  if (scriptsToCome > 0) return;
  byId("unloaded").remove();
  connect();
  // For a page that the browser brings back from its history.
  addEventListener("pageshow", ({ persisted }) => persisted && connect());
}

function connect() {
  if (live === undefined || isWanted) return;
  isWanted = true;
  open();
}

export function disconnect() {
  isWanted = false;
  closeConnection();
}

function dispatch(name, data) {
  hasHeard = true;
  if (name === "done") settle(data.id, data);
  for (const handler of handlers.get(name) ?? []) handler(data);
}

function onMessage(name, data) {
  failures = 0;
  byId("offline").hidden = true;
  setTimer(onFailure, isFast ? FAST_SILENCE_MS : SILENCE_MS);
  clearTimeout(doubtTimer);
  if (isFast) doubtTimer = setTimeout(() => (byId("offline").hidden = !isFast), FAST_DOUBT_MS);
  dispatch(name, data);
}

// There is one timer, so each call replaces the last.
function setTimer(action, milliseconds) {
  clearTimeout(timer);
  timer = setTimeout(action, milliseconds);
}

function open() {
  closeConnection();
  if (!shouldTryStream()) openSocket();
  else if (document.hidden) pollOnce();
  else openStream();
}

function shouldTryStream() {
  // A server that is down refuses a socket too, so a page that has had one tries a stream only every fifth time.
  if (hasHadSocket) return failures % 5 === 4;
  const areSocketsBlocked = Date.now() < remembered("no socket until");
  return areSocketsBlocked || failures % 2 === 1;
}

function openSocket() {
  try {
    connection = new WebSocket(`${location.origin.replace("http", "ws")}/socket?${query()}`);
  } catch {
    // Safari throws where a policy forbids the socket.
    return onFailure();
  }
  connection.onopen = () => (hasHadSocket = true);
  connection.onmessage = ({ data }) => onMessage(...JSON.parse(data));
  connection.onclose = onFailure;
  // A browser opens its sockets to one host in turn, so a background tab may have to wait for twenty others.
  setTimer(onFailure, document.hidden ? SILENCE_MS : OPENING_MS);
}

function openStream() {
  connection = new EventSource(`/events?${query()}`);
  connection.onopen = noteSocketsBlocked;
  connection.onerror = onFailure;
  for (const name of MESSAGES) connection.addEventListener(name, ({ data }) => onMessage(name, JSON.parse(data)));
  setTimer(onFailure, SILENCE_MS);
}

async function pollOnce() {
  setTimer(open, POLL_MS);
  try {
    const messages = await (await fetch(`/events/once?${query()}`)).json();
    noteSocketsBlocked();
    if (!connection) for (const message of messages) dispatch(...message);
  } catch {
    failures += 1;
  }
}

// If a stream works where a socket has failed, the next pages need not wait for a socket first.
function noteSocketsBlocked() {
  if (failures && !hasHadSocket) remember("no socket until", Date.now() + BLOCKED_MS);
}

function onFailure() {
  closeConnection();
  failures += 1;
  const isFirstTry = failures === 1 && !hasHeard;
  byId("offline").hidden = isFirstTry;
  if (isWanted) setTimer(open, failures === 1 ? 0 : RETRY_MS);
}

function closeConnection() {
  clearTimeout(timer);
  clearTimeout(doubtTimer);
  if (connection) connection.onclose = connection.onmessage = connection.onerror = null;
  connection?.close();
  connection = null;
  for (const id of awaitedAnswers.keys()) settle(id, LOST);
}

on("ping", (text) => {
  if (connection instanceof WebSocket) connection.send(JSON.stringify({ action: "pong", text }));
  else post("/events/pong", { text });
});
// A stream gives way to polling when its tab is hidden, and comes back when it is shown.
document.addEventListener("visibilitychange", () => {
  if (isWanted && !(connection instanceof WebSocket)) open();
});
addEventListener("pagehide", disconnect);
