// Takes the paths of declaration files, and prints JSON: `problems` lists what their exports lack in
// TSDoc, and `examples` has the code of every @example, in the form that check-examples.mjs reads.
import { relative } from 'node:path';
import ts from 'typescript';
import { root } from '../../../scripts/paths.mjs';

/** An editor shows an example as code of its language only if the example is fenced. */
const FENCED_CODE = /^```(tsx?)\n(.+)\n```$/s;

const entries = process.argv.slice(2);
const program = ts.createProgram(entries, {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  types: [],
});
const checker = program.getTypeChecker();

const isOwnFile = (file) =>
  !program.isSourceFileFromExternalLibrary(file) && !program.isSourceFileDefaultLibrary(file);

const problems = new Set();
const examples = [];
const visitedDeclarations = new Set();

for (const entry of entries) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  checker.getExportsOfModule(module).forEach(checkExport);
}
program.getSourceFiles().filter(isOwnFile).forEach(collectExamples);
console.log(JSON.stringify({ problems: [...problems], examples }));

function checkExport(exported) {
  const symbol = resolveAlias(exported);
  const [declaration] = symbol.declarations;
  // A namespace, from `export * as name`, has its comment on that statement.
  if (ts.isSourceFile(declaration)) {
    return checkComment(exported.name, exported.declarations[0].parent, false);
  }
  checkValueOrType(exported.name, symbol);
  symbol.declarations.forEach(checkFields);

  // The members of an object such as `windowActions` count as exports.
  if (ts.isVariableDeclaration(declaration) && declaration.type) {
    for (const { name } of declaration.type.members ?? []) {
      checkValueOrType(`${exported.name}.${name.getText()}`, checker.getSymbolAtLocation(name));
    }
  }
}

function checkValueOrType(name, symbol) {
  const type = checker.getTypeOfSymbol(symbol);
  const isFunction = type.getCallSignatures().length + type.getConstructSignatures().length > 0;
  // For an overload that has no comment, an editor shows the comment of the first overload.
  const [first, ...overloads] = symbol.declarations;
  for (const declaration of [first, ...overloads.filter(commentOf)]) {
    checkComment(name, declaration, isFunction);
  }
}

function checkComment(name, declaration, needsExample) {
  const comment = commentOf(declaration);
  if (!comment?.comment) report(declaration, `${name} has no TSDoc`);
  if (needsExample && !comment?.tags?.some(isExample)) {
    report(declaration, `${name} has no @example`);
  }
}

/** Checks the fields of each type that a declaration uses, whether or not that type is exported. */
function checkFields(declaration) {
  if (visitedDeclarations.has(declaration) || !isOwnFile(declaration.getSourceFile())) return;
  visitedDeclarations.add(declaration);

  (function visit(node) {
    // No app reads or writes the fields in a type's condition, a type guard or a constraint.
    if (ts.isConditionalTypeNode(node)) return [node.trueType, node.falseType].forEach(visit);
    if (ts.isTypePredicateNode(node) || ts.isTypeParameterDeclaration(node)) return;

    if (needsFieldComment(node) && !commentOf(node)?.comment) {
      report(node, `the field ${node.name.getText()} of ${declaration.name.text} has no TSDoc`);
    }
    const typeName = node.typeName ?? (ts.isExpressionWithTypeArguments(node) && node.expression);
    const symbol = typeName && checker.getSymbolAtLocation(typeName);
    if (symbol) resolveAlias(symbol).declarations?.forEach(checkFields);
    ts.forEachChild(node, visit);
  })(declaration);
}

function needsFieldComment(node) {
  if (!ts.isPropertySignature(node) && !ts.isMethodSignature(node)) return false;
  // A symbol key is a brand, `never` forbids a key, and an action's `type` needs no explanation.
  const isBrand = ts.isComputedPropertyName(node.name);
  return !isBrand && node.type?.kind !== ts.SyntaxKind.NeverKeyword && node.name.text !== 'type';
}

function collectExamples(node) {
  for (const tag of node.jsDoc?.flatMap(({ tags = [] }) => tags.filter(isExample)) ?? []) {
    const text = ts.getTextOfJSDocComment(tag.comment) ?? '';
    const [, language, code] = FENCED_CODE.exec(text.trim()) ?? [];
    const { page, line } = placeOf(tag);
    // The code starts below the tag and the fence.
    if (code) examples.push({ page, line: line + 2, language, code });
    else report(tag, 'an @example is not in a ts or tsx fence');
  }
  ts.forEachChild(node, collectExamples);
}

function commentOf(declaration) {
  const commented = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return commented.jsDoc?.at(-1);
}

function isExample(tag) {
  return tag.tagName.text === 'example';
}

function resolveAlias(symbol) {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function placeOf(node) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return { page: relative(root, file.fileName), line: line + 1 };
}

function report(node, message) {
  const { page, line } = placeOf(node);
  problems.add(`${page}:${line} ${message}`);
}
