// Reads a JSON file of code blocks, and prints a JSON list of their problems. Each is a module of
// its own, in the checkout, where the package's name resolves to the types in dist/.
// Blocks that have a file name above them, as in the recipes, can import each other within a page.
import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import ts from 'typescript';
import { root } from '../../../scripts/paths.mjs';
import { fileNameAbove } from './file-name-above.cjs';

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
    allowArbitraryExtensions: true,
    noEmit: true,
  },
  root,
);

/** TypeScript cannot read a Vue or Svelte component, so an import of one finds this instead. */
const COMPONENT_TYPES = 'declare const component: any; export default component;';

/** The examples, keyed by the name of a virtual file. */
const examples = new Map();
for (const [index, example] of JSON.parse(readFileSync(process.argv[2], 'utf8')).entries()) {
  const { language, page, line } = example;
  const extension = EXTENSIONS[language];
  const file = page.endsWith('.md') ? fileNameAbove(join(root, page), line) : undefined;
  const named = file && virtualPath(encodeURIComponent(page), file);
  if (named && ['vue', 'svelte'].includes(language)) {
    examples.set(named.replace(/\.\w+$/, '.d$&.ts'), { ...example, code: COMPONENT_TYPES });
  } else if (extension) {
    // If a page shows a file twice, imports find the first version.
    const isImportable = named?.endsWith(`.${extension}`) && !examples.has(named);
    const unique = `${named ?? virtualPath('example')}-${index}.${extension}`;
    examples.set(isImportable ? named : unique, example);
  }
}

/** TypeScript uses forward slashes on every system. */
function virtualPath(...parts) {
  return join(root, ...parts).replaceAll(sep, '/');
}

// The programs share what they parse.
const host = ts.createCompilerHost(options);
const { directoryExists, fileExists, getSourceFile, readFile } = host;
const parsed = new Map();
host.readFile = (name) => examples.get(name)?.code ?? readFile(name);
host.fileExists = (name) => examples.has(name) || fileExists(name);
host.directoryExists = (folder) =>
  directoryExists(folder) || [...examples.keys()].some((name) => name.startsWith(folder));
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
