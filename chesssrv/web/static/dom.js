// Small helpers for building pages. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// Setting the same text again would make a screen reader say it again.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
export const opposite = (side) => (side === "white" ? "black" : "white");
export const squaresOf = (uci) => [uci.slice(0, 2), uci.slice(2, 4)];

export function remember(name, value) {
  try {
    localStorage.setItem(name, JSON.stringify(value));
  } catch {
    // A browser may refuse storage, which only means that nothing is remembered.
  }
}

export function remembered(name) {
  try {
    return JSON.parse(localStorage.getItem(name));
  } catch {
    return null;
  }
}
