// `npm run bench [id...]`: prints the tables of docs/performance.md, or the rows whose ids start so.
// With BENCH_BASELINE set to another checkout that is built, each row is also compared with that.
import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { buildLibrary } from '../scripts/builds.mjs';
import { prepareElectron } from '../scripts/electron/index.mjs';
import { root } from '../scripts/paths.mjs';
import { main, runQuietly, ScriptError } from '../scripts/run.mjs';
import { bundleForSize } from './bundle.mjs';
import { startContestant } from './contestant.mjs';
import {
  addedLine,
  baselineLine,
  HEADER,
  heapLine,
  peakLine,
  sizeLine,
  timedLine,
  writeLine,
} from './report.mjs';
import { heapRows, peakRows, sizeRows, timedRows, writeRows } from './rows.mjs';
import { sections } from './sections.mjs';

const WARM_UP_ROUNDS = 2;
const ROUNDS = 9;

const baseline = process.env.BENCH_BASELINE && resolve(process.env.BENCH_BASELINE);
const asked = process.argv.slice(2);
const isAsked = ({ id }) => asked.length === 0 || asked.some((prefix) => id.startsWith(prefix));

/** Runs the sides in turn, each round in the other order, and returns each side's results. */
async function takeTurns(sides, rounds, electron) {
  const contestants = [];
  try {
    for (const side of sides) {
      contestants.push(await startContestant(side, electron));
      await contestants.at(-1).setUp();
    }
    const turns = contestants.map(({ measure }) => ({ measure, results: [] }));
    for (let round = 0; round < rounds; round++) {
      for (const { measure, results } of round % 2 ? turns.toReversed() : turns) {
        results.push(await measure());
      }
    }
    return turns.map(({ results }) => results);
  } finally {
    await Promise.all(contestants.map(({ stop }) => stop()));
  }
}

async function printTimedRow(row, electron) {
  // An older checkout may lack the journal, partial sync, tables and streams.
  const isCompared = baseline && !/^(saved|partial|table|stream)/.test(row.id);
  const sides = isCompared ? [...row.sides, { ...row.sides[0], checkout: baseline }] : row.sides;
  const all = await takeTurns(sides, WARM_UP_ROUNDS + ROUNDS, electron);
  const results = all.map((rounds) => rounds.slice(WARM_UP_ROUNDS));
  const print = row.goal ? timedLine : addedLine;
  const [ours, ...others] = results.slice(0, row.sides.length);
  console.log(print(row, [ours, ...others]));
  if (!isCompared) return;
  console.log(print({ ...row, title: '  the baseline' }, [results.at(-1), ...others]));
  console.log(baselineLine(ours, results.at(-1)));
}

async function printRow(row, electron) {
  if (timedRows.includes(row)) return printTimedRow(row, electron);
  if (sizeRows.includes(row)) {
    console.log(sizeLine(row, await bundleForSize(row)));
    if (baseline)
      console.log(sizeLine({ title: '  the baseline' }, await bundleForSize(row, baseline)));
    return;
  }
  const [[result]] = await takeTurns([row], 1, electron);
  const print = writeRows.includes(row) ? writeLine : peakRows.includes(row) ? peakLine : heapLine;
  console.log(print(row, result));
}

await main(async () => {
  const all = [...timedRows, ...writeRows, ...peakRows, ...heapRows, ...sizeRows];
  const stray = all.find(({ id }) => !sections.some(({ ids }) => ids.test(id)));
  if (stray) throw new ScriptError(`The row ${stray.id} is in no section of bench/sections.mjs.`);
  if (!all.some(isAsked))
    throw new ScriptError(`The rows are: ${all.map(({ id }) => id).join(', ')}`);
  if (!existsSync(join(root, 'bench/node_modules')))
    await runQuietly('npm', ['ci'], { cwd: join(root, 'bench') });
  await buildLibrary();
  const electron = await prepareElectron();

  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
  );
  for (const { heading, ids } of sections) {
    const rows = all.filter((row) => isAsked(row) && ids.test(row.id));
    if (rows.length > 0) console.log(`\n## ${heading}\n\n${HEADER}`);
    for (const row of rows) await printRow(row, electron);
  }
});
