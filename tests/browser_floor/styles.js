// Finds the features that a stylesheet uses. What stands inside `@supports` is left alone.

import { readFileSync } from "node:fs";
import { parse, walk } from "css-tree";
import { data, oldestOf } from "./floor.js";

const { properties, selectors, types, "at-rules": atRules } = data.css;
const OLD_UNITS = /^(px|pt|cm|mm|in|s|ms|deg|turn|fr|dppx)$/;
const UNIT_FAMILIES = [
  [/^cq/, "container_query_length_units"],
  [/^dv/, "viewport_percentage_units_dynamic"],
  [/^lv/, "viewport_percentage_units_large"],
  [/^sv/, "viewport_percentage_units_small"],
];

export function usesInStyle(path) {
  const uses = [];
  const onParseError = ({ line }) => uses.push({ path, line, name: "syntax that cannot be read", isUnknown: true });
  const sheet = parse(readFileSync(path, "utf8"), { positions: true, parseCustomProperty: true, onParseError });
  walk(sheet, function (node) {
    if (node.type === "Atrule" && node.name === "supports") return walk.skip;
    const [name, feature] = featureAt(node, this) ?? [];
    const isUnknown = !feature && name && !["Identifier", "Function"].includes(node.type);
    if (feature || isUnknown) uses.push({ path, line: node.loc.start.line, name, feature, isUnknown });
  });
  return uses;
}

function featureAt(node, { atrule, atrulePrelude, declaration, rule }) {
  const name = (node.property ?? node.unit ?? node.name)?.toLowerCase?.();
  // A prefixed name is meant for the browsers that know it, and a custom property for all.
  if (name?.startsWith("-")) return;
  const isInQuery = atrulePrelude && atrule.name === "media";
  switch (node.type) {
    case "Atrule":
      return rule ? ["nesting", selectors.nesting] : [`@${name}`, atRules[name]];
    case "Rule":
      return rule ? ["nesting", selectors.nesting] : undefined;
    case "Declaration":
      return [name, atRules[atrule?.name]?.[name] ?? properties[name]];
    case "PseudoClassSelector":
    case "PseudoElementSelector":
      return [`:${name}`, selectors[name]];
    case "Nth":
      return node.selector ? [":nth-child(of)", selectors["nth-child"].of_syntax] : undefined;
    case "Dimension":
      return OLD_UNITS.test(name) ? undefined : [name, types.length[UNIT_FAMILIES.find(([start]) => start.test(name))?.[1] ?? name]];
    case "Function":
      if (/^(rgb|hsl)/.test(name) && node.children.first?.name === "from") return ["relative colour", types.color.rgb.relative_syntax];
      return [`${name}()`, properties[declaration?.property]?.[name] ?? oldestOf(typesNamed(name))];
    case "Feature":
      return [`(${name})`, atRules.media[name.replace(/^(min|max)-/, "")]];
    case "FeatureRange":
      return ["a range in a media query", atRules.media.range_syntax];
    case "Condition":
      // Brackets around conditions came with `or`.
      return node.children.some(({ type }) => type === "Condition") ? ["nested media conditions", atRules.media.or_syntax] : undefined;
    case "Identifier":
      if (isInQuery) return name === "or" ? ["`or` in a media query", atRules.media.or_syntax] : undefined;
      return [`${declaration?.property}: ${name}`, properties[declaration?.property]?.[name]];
  }
}

function typesNamed(name, within = types) {
  const children = Object.entries(within).filter(([key]) => key !== "__compat");
  return children.flatMap(([key, child]) => (key === name ? [child] : typesNamed(name, child)));
}
