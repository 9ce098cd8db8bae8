// Fails if a script or a style, ours or a vendor's, needs more than the floor has. It takes another folder to check.

import { readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { FLOOR, lacking } from "./floor.js";
import { usesInScripts } from "./scripts.js";
import { usesInStyle } from "./styles.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const folder = resolve(process.argv[2] ?? join(here, "../../chesssrv/web/static"));
const samples = join(here, "too_new");

const CHESSGROUND = "vendor/chessground/chessground.min.js";
// What may be used all the same, and why.
const HARMLESS = {
  "cursor: default": "A touch screen has no cursor.",
  "cursor: move": "A touch screen has no cursor.",
  "cursor: pointer": "A touch screen has no cursor.",
  "user-select": "The prefixed form stands beside it.",
  "Notification in notices.js": "Only where `canNotify`.",
  "Notification.close in notices.js": "Only where `canNotify`.",
  "Notification.permission in notices.js": "Only where `canNotify`.",
  "Notification.requestPermission in notices.js": "Only where `canNotify`.",
  "beforeunload event in slips.js": "The page's links and forms ask for themselves too.",
  "touchend event": "A Mac has no touch screen.",
  [`touchstart event in ${CHESSGROUND}`]: "A Mac has no touch screen.",
  [`.targetTouches in ${CHESSGROUND}`]: "A Mac has no touch screen.",
  [`.touches in ${CHESSGROUND}`]: "A Mac has no touch screen.",
  [`contextmenu event in ${CHESSGROUND}`]: "It only keeps a mouse's menu off the board.",
  [`.config in ${CHESSGROUND}`]: "It is chessground's own.",
  [`.modifiers in ${CHESSGROUND}`]: "It is chessground's own.",
  ".destroy in site.js": "It is chessground's own.",
  ".path in vendor/chessops/chessops.min.js": "It is chessops's own.",
};

const filesIn = (parent) =>
  readdirSync(parent, { withFileTypes: true }).flatMap((one) => (one.isDirectory() ? filesIn(join(parent, one.name)) : join(parent, one.name)));

function faultsIn(paths) {
  const scripts = usesInScripts(paths.filter((path) => path.endsWith(".js")));
  const uses = [...scripts, ...paths.filter((path) => path.endsWith(".css")).flatMap(usesInStyle)];
  return uses.filter(({ feature, isUnknown }) => isUnknown || lacking(feature).length);
}

const faults = faultsIn([...filesIn(folder), ...filesIn(samples)]);
const complaints = new Set();
const unneeded = new Set(Object.keys(HARMLESS));
for (const { path, line, name, feature, isUnknown } of faults.filter(({ path }) => path.startsWith(folder))) {
  const file = relative(folder, path);
  const browsers = lacking(feature).map((browser) => `${browser} ${FLOOR[browser]}`);
  const excuse = [name, `${name} in ${file}`].find((key) => Object.hasOwn(HARMLESS, key));
  unneeded.delete(excuse);
  if (!excuse) complaints.add(`${file}:${line}: ${name} ${isUnknown ? "is not known to work" : `is missing from ${browsers.join(", ")}`}`);
}
for (const excuse of unneeded) complaints.add(`check.js: nothing uses ${excuse} any more`);

// The check proves that it can fail: each line of the samples, but for the comment at the top, must be found.
for (const path of filesIn(samples)) {
  for (const [index, text] of readFileSync(path, "utf8").trimEnd().split("\n").entries()) {
    const isFound = faults.some((fault) => fault.path === path && fault.line === index + 1);
    if (index && !isFound) complaints.add(`${relative(here, path)}:${index + 1}: the check misses ${text}`);
  }
}

console.log([...complaints].join("\n") || "The scripts and styles work in the oldest browsers.");
process.exitCode = complaints.size ? 1 : 0;
