// Keeps the keyboard's place on the page through changes that the player has not made.

import { byId } from "../dom.js";

// A button that was really disabled would lose the focus.
export function setEnabled(button, isEnabled) {
  button.setAttribute("aria-disabled", !isEnabled);
}

export const isEnabled = (button) => button.getAttribute("aria-disabled") !== "true";

// If the change takes away what had the focus, that goes to the list of moves if it was there, or else to the headline.
export function keepingFocus(change) {
  const focused = document.activeElement;
  const home = focused.closest("#moves") ?? byId("headline");
  change();
  const hasMovedOn = ![focused, document.body].includes(document.activeElement);
  if (focused !== document.body && !hasMovedOn && !focused.getClientRects().length) home.focus({ preventScroll: true });
}
