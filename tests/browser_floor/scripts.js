// Finds the features that scripts use. TypeScript tells what an object is; where it cannot, a member's name must do.

import { parse } from "acorn";
import ts from "typescript";
import { data, oldestOf } from "./floor.js";

// The floor has all the syntax of this edition, except what `syntaxAt` looks for.
const EDITION = 2022;
const OPTIONS = { allowJs: true, noEmit: true, target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.ESNext, types: [] };
const { builtins, classes, regular_expressions: patterns } = data.javascript;
const owners = new Map(Object.entries({ ...data.api, ...builtins }));
const RENAMED = { ReadonlyArray: "Array", IteratorObject: "Iterator", Console: "console" };

const memberOf = (owner, name) => (owner && Object.hasOwn(owner, name) ? owner[name] : undefined);
const globalNamed = (name) => owners.get(name) ?? memberOf(data.api.Window, name);
const anyMemberNamed = (name) => oldestOf([...owners.values()].map((owner) => memberOf(owner, name)));

export function* usesInScripts(paths) {
  const program = ts.createProgram(paths, OPTIONS);
  const types = program.getTypeChecker();
  const isOurs = (symbol) => symbol?.declarations?.every((one) => paths.includes(one.getSourceFile().fileName));
  for (const path of paths) {
    const file = program.getSourceFile(path);
    try {
      parse(file.text, { ecmaVersion: EDITION, sourceType: "module" });
    } catch (error) {
      yield { path, line: error.loc.line, name: `syntax after ES${EDITION}`, isUnknown: true };
    }
    const nodes = [...descendants(file)];
    const ownMembers = new Set(nodes.filter(definesMember).map((node) => node.name.text));
    for (const node of nodes) {
      const [name, feature] = syntaxAt(node) ?? apiAt(node, { types, isOurs, ownMembers }) ?? [];
      if (feature) yield { path, line: file.getLineAndCharacterOfPosition(node.getStart()).line + 1, name, feature };
    }
  }
}

function* descendants(node) {
  yield node;
  for (const child of node.getChildren()) yield* descendants(child);
}

function definesMember(node) {
  const isAssigned = ts.isPropertyAccessExpression(node) && ts.isAssignmentTarget(node) && node.expression.getText() === "this";
  return node.name && (isAssigned || ts.isClassElement(node) || ts.isObjectLiteralElement(node));
}

function syntaxAt(node) {
  if (ts.isClassStaticBlockDeclaration(node)) return ["static block", classes.static.initialization_blocks];
  if (ts.isRegularExpressionLiteral(node) && /\(\?<[=!]/.test(node.text)) return ["lookbehind", patterns.lookbehind_assertion];
}

function apiAt(node, context) {
  const { parent } = node;
  if (ts.isStringLiteral(node)) {
    if (ts.isElementAccessExpression(parent)) return member(parent.expression, node.text, context);
    const isEvent = ts.isCallExpression(parent) && parent.expression.getText().endsWith("addEventListener");
    return isEvent ? [`${node.text} event`, anyMemberNamed(`${node.text}_event`)] : undefined;
  }
  if (!ts.isIdentifier(node)) return;
  if (ts.isPropertyAccessExpression(parent) && parent.name === node) return member(parent.expression, node.text, context);
  if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent) && node === (parent.propertyName ?? parent.name)) {
    return member(parent.parent, node.text, context);
  }
  if (parent.name !== node && !context.isOurs(context.types.getSymbolAtLocation(node))) return [node.text, globalNamed(node.text)];
}

function member(object, name, { types, isOurs, ownMembers }) {
  const text = object.getText();
  if (["window", "globalThis", "self"].includes(text)) return [name, globalNamed(name)];
  if (owners.has(text) && !isOurs(types.getSymbolAtLocation(object))) {
    return [`${text}.${name}`, memberOf(owners.get(text), `${name}_static`) ?? memberOf(owners.get(text), name)];
  }
  const type = types.getApparentType(types.getNonNullableType(types.getTypeAtLocation(object)));
  if (isOurs(type.getProperty(name))) return;
  for (const owner of lineage(type)) {
    const feature = memberOf(owners.get(RENAMED[owner] ?? owner), name);
    if (feature) return [`${owner}.${name}`, feature];
  }
  const isData = ts.isPropertyAccessExpression(object) && object.name.text === "dataset";
  if (!isData && !ownMembers.has(name)) return [`.${name}`, anyMemberNamed(name)];
}

// The names of a type and of all that it inherits from.
function lineage(type) {
  const bases = type.isUnionOrIntersection() ? type.types : ((type.target ?? type).getBaseTypes() ?? []);
  return [type.symbol?.name, ...bases.flatMap(lineage)];
}
