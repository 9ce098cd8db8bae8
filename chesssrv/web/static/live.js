// The page's one connection. It is a WebSocket if that gets through, and otherwise a stream of events with posts.
// A browser allows a host only six of the latter, so a hidden tab gives its stream up and looks in now and then.

import { byId, remembered } from "./dom.js";

const MESSAGES = ["game", "chat", "ping", "refresh", "boards", "notice", "turn", "go", "logout", "beat"];
const RETRY_MS = 1000;
const OPENING_MS = 3000;
const SILENCE_MS = 11000;
const LOOK_MS = 15000;
const BLOCKED_MS = 5 * 60 * 1000;
const UNREACHABLE = "The server cannot be reached. Please try again.";

const query = document.body.dataset.live;
const handlers = new Map();
const awaited = new Map();
let scriptsToCome = document.querySelectorAll("script[data-needed]").length;
let carrier = null;
let isWanted = false;
let hasHadSocket = false;
let failures = 0;
let lastId = 0;
let timer;

export function on(name, handler) {
  handlers.set(name, [...(handlers.get(name) ?? []), handler]);
}

// Resolves to { error }, with isLost if nobody knows whether it arrived. A move over the socket that is made never
// resolves: the new position is its answer.
export function send(action, fields = {}) {
  if (carrier?.readyState !== WebSocket.OPEN || !(carrier instanceof WebSocket)) return post(`/game/${action}`, fields);
  const id = String(++lastId);
  carrier.send(JSON.stringify({ action, id, ...fields }));
  return new Promise((resolve) => awaited.set(id, resolve));
}

export async function post(path, fields = {}) {
  const game = new URLSearchParams(query).get("game") ?? "";
  const body = new URLSearchParams({ game, csrf: document.body.dataset.csrf, ...fields });
  try {
    const options = { method: "POST", body, headers: { Accept: "application/json" } };
    return await (await fetch(path, { ...options, signal: AbortSignal.timeout(SILENCE_MS) })).json();
  } catch {
    return { error: UNREACHABLE, isLost: true };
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
  if (query === undefined || isWanted) return;
  isWanted = true;
  open();
}

export function disconnect() {
  isWanted = false;
  drop();
}

function receive(name, data) {
  if (name === "done") awaited.get(data.id)?.(data);
  if (name === "done") awaited.delete(data.id);
  for (const handler of handlers.get(name) ?? []) handler(data);
}

function hear(name, data) {
  failures = 0;
  byId("offline").hidden = true;
  later(fail, SILENCE_MS);
  receive(name, data);
}

function later(action, milliseconds) {
  clearTimeout(timer);
  timer = setTimeout(action, milliseconds);
}

function open() {
  drop();
  // A server that is down refuses a socket too, so a page that has had one goes back to it.
  const prefersStream = hasHadSocket ? failures % 5 === 4 : failures % 2 || Date.now() < remembered("no socket until");
  if (!prefersStream) openSocket();
  else if (document.hidden) look();
  else openStream();
}

function openSocket() {
  carrier = new WebSocket(`${location.origin.replace("http", "ws")}/socket?${query}`);
  carrier.onopen = () => (hasHadSocket = true);
  carrier.onmessage = ({ data }) => hear(...JSON.parse(data));
  carrier.onclose = fail;
  // A browser opens its sockets to one host in turn, so a background tab may have to wait for twenty others.
  later(fail, document.hidden ? SILENCE_MS : OPENING_MS);
}

function openStream() {
  carrier = new EventSource(`/events?${query}`);
  carrier.onopen = noteBlocked;
  carrier.onerror = fail;
  for (const name of MESSAGES) carrier.addEventListener(name, ({ data }) => hear(name, JSON.parse(data)));
  later(fail, SILENCE_MS);
}

async function look() {
  later(open, LOOK_MS);
  try {
    const messages = await (await fetch(`/events/once?${query}`)).json();
    noteBlocked();
    if (!carrier) for (const message of messages) receive(...message);
  } catch {
    failures += 1;
  }
}

function noteBlocked() {
  if (failures && !hasHadSocket) remembered("no socket until", Date.now() + BLOCKED_MS);
}

function fail() {
  drop();
  failures += 1;
  const isFirstTry = failures === 1 && !hasHadSocket;
  byId("offline").hidden = isFirstTry;
  if (isWanted) later(open, failures === 1 ? 0 : RETRY_MS);
}

function drop() {
  clearTimeout(timer);
  if (carrier) carrier.onclose = carrier.onmessage = carrier.onerror = null;
  carrier?.close();
  carrier = null;
  for (const resolve of awaited.values()) resolve({ error: UNREACHABLE, isLost: true });
  awaited.clear();
}

on("ping", (text) => {
  if (carrier instanceof WebSocket) carrier.send(JSON.stringify({ action: "pong", text }));
  else post("/events/pong", { text });
});
document.addEventListener("visibilitychange", () => isWanted && !(carrier instanceof WebSocket) && open());
addEventListener("pagehide", disconnect);
