/**
 * Checks what an editor shows on hover, in the built declarations: every export and every field has
 * TSDoc, every function has an example, and every example compiles.
 */
import { join, relative } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { checkout, makeFolder, manifest, node, SLOW_MS, writeFiles } from './support/consumer';

/** Every `types` file in the `exports` of package.json, under both `import` and `require`. */
function declarationFiles(conditions: object): string[] {
  return Object.entries(conditions).flatMap(([condition, target]) => {
    if (condition === 'types') return [join(checkout, target)];
    return typeof target === 'object' ? declarationFiles(target) : [];
  });
}

const FAULTY = `export type Bare = string;
/** Documented. */
export declare function withoutExample(options: Options): void;
interface Options {
  bareField: number;
}
/** Documented. */
export declare const creators: {
  /** Documented. */
  member: () => void;
};
/**
 * Documented.
 * @example
 * unfenced();
 */
export declare function unfenced(): void;
/**
 * Documented.
 * @example
 * \`\`\`ts
 * import { absent } from 'electron-redux-comm/rpc';
 * \`\`\`
 */
export declare function overloaded(): void;
/** Documented, so an editor does not show the example of the first overload. */
export declare function overloaded(name: string): void;
export * as bareNamespace from './empty';
export {};
`;

const folder = makeFolder();
const faultyFile = join(folder, 'faulty.d.ts');
const faultyPrefix = `${relative(checkout, faultyFile)}:`;
let problems: string[];

// In processes of their own, the compiler runs several times as fast as under Jest.
const runScript = (name: string, args: string[]) =>
  node([join(__dirname, 'support', name), ...args], folder).then(JSON.parse);

// The package and the faulty file are checked together, so that the compiler starts only twice.
beforeAll(async () => {
  writeFiles(folder, { 'faulty.d.ts': FAULTY, 'empty.d.ts': 'export {};' });
  const read = await runScript('read-tsdoc.mjs', [
    ...declarationFiles(manifest.exports),
    faultyFile,
  ]);
  writeFiles(folder, { 'examples.json': JSON.stringify(read.examples) });
  problems = [...read.problems, ...(await runScript('check-examples.mjs', ['examples.json']))];
}, SLOW_MS);

test('every export has TSDoc, and every function has an example that compiles', () => {
  expect(declarationFiles(manifest.exports)).toEqual(
    expect.arrayContaining(
      ['esm', 'cjs'].map((format) => join(checkout, 'dist', format, 'entries/index.d.ts')),
    ),
  );
  expect(problems.filter((problem) => !problem.startsWith(faultyPrefix))).toEqual([]);
});

test('the check detects missing comments, and missing, unfenced and broken examples', () => {
  const found = problems
    .filter((problem) => problem.startsWith(faultyPrefix))
    .map((problem) => problem.slice(faultyPrefix.length))
    .sort((a, b) => parseInt(a) - parseInt(b));

  expect(found).toEqual([
    '1 Bare has no TSDoc',
    '3 withoutExample has no @example',
    '5 the field bareField of Options has no TSDoc',
    '10 creators.member has no @example',
    '14 an @example is not in a ts or tsx fence',
    expect.stringMatching(/^22 .* has no exported member 'absent'/),
    '27 overloaded has no @example',
    '28 bareNamespace has no TSDoc',
  ]);
});
