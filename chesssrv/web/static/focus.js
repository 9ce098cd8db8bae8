// Keeping the keyboard's place in a part of the page that is drawn again.

// Every form has these, and they may differ from one drawing to the next.
const TOKENS = ["csrf", "page_key"];

// What a control does. Its words may change, but a button for another game or player must never pass for it.
function purposeOf(control) {
  const { form } = control;
  const fields = [...(form?.querySelectorAll("input[type=hidden]") ?? [])].filter(({ name }) => !TOKENS.includes(name));
  const attributes = ["id", "href", "name", "formaction", "aria-label"].map((name) => control.getAttribute(name));
  const value = control.matches("button, [type=checkbox], [type=radio]") ? control.value : null;
  return JSON.stringify([attributes, value, form?.getAttribute("action"), fields.map((field) => field.value)]);
}

function controlsLike(control, part) {
  const purpose = purposeOf(control);
  return [...part.querySelectorAll(control.tagName)].filter((other) => purposeOf(other) === purpose);
}

function carryOver(old, control) {
  const details = control.closest("details");
  if (details) details.open = old.closest("details")?.open ?? details.open;
  if (old.matches("[type=checkbox], [type=radio]")) {
    if (old.checked !== old.defaultChecked) control.checked = old.checked;
  } else if (old.matches("input:not([type=file]), textarea")) {
    if (old.value !== old.defaultValue) control.value = old.value;
    if (old.selectionStart !== null) control.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}

export function keepingFocus(part, redraw) {
  const old = document.activeElement;
  if (old === part || !part.contains(old)) return redraw();
  const place = controlsLike(old, part).indexOf(old);
  redraw();
  const controls = controlsLike(old, part);
  const control = controls[place] ?? controls[0];
  if (control) {
    carryOver(old, control);
    control.focus({ preventScroll: true });
  }
  // If the control has gone, Tab goes on from its part rather than from the top of the page.
  if (document.activeElement !== control) {
    part.tabIndex = -1;
    part.focus({ preventScroll: true });
  }
}
