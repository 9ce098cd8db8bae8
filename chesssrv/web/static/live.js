// The page's one event stream, and the two ways in which it speaks to the visitor.

const RETRY_MS = 2000;
const TOAST_MS = 5000;

const handlers = new Map();
let source = null;
let toastTimer;

export function on(name, handler) {
  handlers.set(name, (event) => handler(JSON.parse(event.data)));
  source?.addEventListener(name, handlers.get(name));
}

export function toast(text) {
  const element = document.getElementById("toast");
  element.textContent = text;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), TOAST_MS);
}

export function connect() {
  const url = document.body.dataset.events;
  if (!url || source) return;
  const offline = document.getElementById("offline");
  source = new EventSource(url);
  handlers.forEach((handler, name) => source.addEventListener(name, handler));
  source.onopen = () => (offline.hidden = true);
  source.onerror = () => {
    offline.hidden = false;
    // The browser retries a dropped stream by itself, but not a refused one.
    if (source.readyState === EventSource.CLOSED) {
      disconnect();
      setTimeout(connect, RETRY_MS);
    }
  };
}

export function disconnect() {
  source?.close();
  source = null;
}
