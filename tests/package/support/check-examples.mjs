// Reads a JSON file of code blocks, and prints a JSON list of their problems. Each is a module of
// its own, in the checkout, where the package's name resolves to the types in dist/.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { root } from '../../../scripts/paths.mjs';

const EXTENSIONS = {
  ts: 'ts',
  typescript: 'ts',
  tsx: 'tsx',
  js: 'js',
  javascript: 'js',
  jsx: 'jsx',
};

const { options } = ts.convertCompilerOptionsFromJson(
  {
    strict: true,
    target: 'es2022',
    module: 'preserve',
    moduleDetection: 'force',
    jsx: 'react-jsx',
    types: ['node'],
    typeRoots: ['node_modules/@types'],
    allowJs: true,
    noEmit: true,
  },
  root,
);

/** The examples, keyed by the name of a virtual file. */
const examples = new Map(
  JSON.parse(readFileSync(process.argv[2], 'utf8'))
    .filter(({ language }) => language in EXTENSIONS)
    .map((example, index) => [join(root, `${index}.${EXTENSIONS[example.language]}`), example]),
);

// The programs share what they parse.
const host = ts.createCompilerHost(options);
const { getSourceFile, readFile } = host;
const parsed = new Map();
host.readFile = (name) => examples.get(name)?.code ?? readFile(name);
host.getSourceFile = (name, ...rest) => {
  if (!parsed.has(name)) parsed.set(name, getSourceFile(name, ...rest));
  return parsed.get(name);
};

// An augmentation holds for a whole program, so a page that has one gets a program to itself.
const augmenting = new Set(
  [...examples.values()]
    .filter(({ code }) => /\bdeclare (module|global)\b/.test(code))
    .map(({ page }) => page),
);
const programs = new Map();
for (const [name, { page }] of examples) {
  const key = augmenting.has(page) ? page : '';
  programs.set(key, [...(programs.get(key) ?? []), name]);
}

console.log(JSON.stringify([...programs.values()].flatMap(check)));

function check(names) {
  const program = ts.createProgram(names, options, host);
  return names.flatMap((name) => {
    const { page, line } = examples.get(name);
    const file = program.getSourceFile(name);
    // JavaScript is only parsed: without `checkJs` it has no type errors.
    const found = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return found.map(({ start, messageText }) => {
      const offset = file.getLineAndCharacterOfPosition(start).line;
      return `${page}:${line + offset} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  });
}
