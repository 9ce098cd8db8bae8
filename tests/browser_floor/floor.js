// The oldest browsers that the pages must work in, and what MDN's data says that they lack.

import { createRequire } from "node:module";

export const data = createRequire(import.meta.url)("@mdn/browser-compat-data");
export const FLOOR = { safari: 15.6, safari_ios: 15.6, chrome: 103 };

// A version is false, "preview", or a number that may have "≤" before it.
const isBy = (version, floor) => parseFloat(String(version).replace("≤", "")) <= floor;

function isIn(browser, statement) {
  const { version_added: added, version_removed: removed, prefix, alternative_name: otherName, flags } = statement;
  return isBy(added, FLOOR[browser]) && !isBy(removed, FLOOR[browser]) && !prefix && !otherName && !flags;
}

// Returns the browsers of the floor that lack a feature. One that the data does not know is lacked by none.
export function lacking(feature) {
  const support = feature?.__compat?.support;
  if (!support) return [];
  return Object.keys(FLOOR).filter((browser) => ![support[browser] ?? []].flat().some((one) => isIn(browser, one)));
}

// For a name that could mean any of several features: the one that most browsers have.
export const oldestOf = (features) => features.filter(Boolean).sort((a, b) => lacking(a).length - lacking(b).length)[0];
