/** Checks the README and docs/: every code example compiles, and every relative link resolves. */
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from '@jest/globals';
import { checkout, makeFolder, node, SLOW_MS, writeFiles } from './support/consumer';
import { readPage } from './support/markdown';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(checkout, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.md'))
    .map((path) => join('docs', path)),
].map((page) => join(checkout, page));

const checkExamples = (pages: string[]) => {
  const examples = pages.flatMap((page) =>
    readPage(page).codeBlocks.map((block) => ({ ...block, page: relative(checkout, page) })),
  );
  const folder = makeFolder();
  writeFiles(folder, { 'examples.json': JSON.stringify(examples) });
  // In a process of its own, the compiler runs several times as fast as under Jest.
  const script = join(__dirname, 'support/check-examples.mjs');
  return node([script, 'examples.json'], folder).then(JSON.parse);
};

function brokenLinks(page: string): string[] {
  return readPage(page).links.filter((link) => {
    if (/^[a-z]+:/i.test(link)) return false;
    const [path, anchor] = decodeURIComponent(link).split('#');
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(target)) return true;
    return !!anchor && target.endsWith('.md') && !readPage(target).anchors.includes(anchor);
  });
}

const fence = (language: string, code: string) => `\`\`\`${language}\n${code}\n\`\`\`\n`;

test(
  'every example compiles against the built package, where faulty ones do not',
  async () => {
    const folder = makeFolder();
    const sendTo = (name: string) =>
      fence(
        'ts',
        `import { makeGlobalAction } from 'electron-redux-comm';
        makeGlobalAction({ type: 'A' }, '${name}');`,
      );
    const declaration = `declare module 'electron-redux-comm' {
      interface Windows { desk: { state: number } } }`;
    const faulty = {
      'types.md': fence('ts', "import { absent } from 'electron-redux-comm/rpc';"),
      'syntax.md': fence('js', 'const a: number = 1;'),
      'declared.md': sendTo('dusk') + fence('ts', declaration),
    };
    const samples = { ...faulty, 'undeclared.md': sendTo('dusk') };
    writeFiles(folder, samples);

    const problems: string[] = await checkExamples([
      ...PAGES,
      ...Object.keys(samples).map((name) => join(folder, name)),
    ]);

    const prefix = relative(checkout, folder) + sep;
    expect(problems.filter((problem) => !problem.startsWith(prefix))).toEqual([]);
    const places = problems.map((problem) => problem.slice(prefix.length).split(' ')[0]);
    expect(places.sort()).toEqual(['declared.md:3', 'syntax.md:2', 'types.md:2']);
  },
  SLOW_MS,
);

test('every relative link and image leads to a file, and to a heading if it names one', () => {
  const broken = PAGES.flatMap((page) =>
    brokenLinks(page).map((link) => `${relative(checkout, page)}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the link checker detects broken links', () => {
  const folder = makeFolder();
  writeFiles(folder, {
    'a.md': '# A `b(c)`\n[.](#a-bc) [.](a.md#d) [.](e.md) ![.](f.png) <img src="g.png">',
  });
  expect(brokenLinks(join(folder, 'a.md'))).toEqual(['a.md#d', 'e.md', 'f.png', 'g.png']);
});
