import { join, relative } from 'node:path';
import ts from 'typescript';

const root = join(__dirname, '../..');

/** Creates a TypeScript language service over `sources` (keyed by file name) and the library. */
export function createEditor(sources) {
  const pathOf = (name) => join(__dirname, name);
  const nameOf = (path) => relative(__dirname, path);
  const read = (path) => sources[nameOf(path)] ?? ts.sys.readFile(path);

  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getScriptFileNames: () => Object.keys(sources).map(pathOf),
    getScriptVersion: () => '1',
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(read(path) ?? ''),
    fileExists: (path) => nameOf(path) in sources || ts.sys.fileExists(path),
    readFile: read,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getCompilationSettings: () => ({
      strict: true,
      target: ts.ScriptTarget.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      paths: {
        'electron-redux-comm': [join(root, 'lib/entries/index.ts')],
        'electron-redux-comm/*': [join(root, 'lib/entries/*.ts')],
      },
    }),
  });

  const at = (name, word) => [pathOf(name), sources[name].indexOf(word)];
  return { service, pathOf, at };
}
