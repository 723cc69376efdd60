// Turns measurements into the rows of a Markdown table.

/** A heap counts as flat if it grew by less than this. */
const FLAT_BYTES = 1_000_000;

export const HEADER = '| work | measured | result | must | aim |\n| --- | --- | --- | --- | --- |';

const round = (value) =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 4 });
const line = (...cells) => `| ${cells.join(' | ')} |`;
const marked = (text, isMet) => (isMet ? text : `**${text}: falls short**`);

function quantile(values, fraction) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.round((sorted.length - 1) * fraction)];
}

/** The median, and the range of the middle half. */
function spread(values, unit) {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((fraction) =>
    round(quantile(values, fraction)),
  );
  return `${middle}${unit} (${low}–${high})`;
}

/** @param results holds, for each side, the result of each round. */
export function timedLine({ title, sides, goal, measure = 'ms' }, results) {
  const values = results.map((rounds) => rounds.map((result) => result[measure]));
  const isFaster = goal.kind === 'faster';
  // Each round is compared with the other side's same round, which met the same noise.
  const ratios = values[0].map((own, index) =>
    isFaster ? values[1][index] / own : own / values[1][index],
  );
  const ratio = quantile(ratios, 0.5);

  let result = spread(ratios, isFaster ? '× as fast' : measure === 'ms' ? '× the time' : '×');
  let isMet = goal.must === undefined || (isFaster ? ratio >= goal.must : ratio <= goal.must);
  const musts = goal.must ? [`${isFaster ? '≥' : '≤'} ${goal.must}×`] : [];
  if (goal.bytes) {
    const bytes = Math.max(...results[0].map((each) => each.bytes));
    result += `, ${Math.round(bytes)} bytes`;
    isMet &&= bytes < goal.bytes;
    musts.push(`< ${goal.bytes} bytes`);
  }
  const measured = sides.map(
    ({ label }, index) => `${label}: ${spread(values[index], ` ${measure}`)}`,
  );
  return line(
    title,
    measured.join('; '),
    marked(result, isMet),
    musts.join(', '),
    goal.aim ? `${goal.aim}×` : '',
  );
}

/** What each side's time has over that of the last side. */
export function addedLine({ title, sides }, results) {
  const values = results.map((rounds) => rounds.map(({ ms }) => ms));
  const over = (index) => values[index].map((ms, round) => ms - values.at(-1)[round]);
  const measured = sides.map(({ label }, index) => `${label}: ${spread(values[index], ' ms')}`);
  const added = sides
    .slice(0, -1)
    .map(({ label }, at) => `${label} adds ${spread(over(at), ' ms')}`);
  return line(title, measured.join('; '), added.join('; '), '', '');
}

export function heapLine({ title }, { mainBefore, mainAfter, publisherBefore, publisherAfter }) {
  const change = (before, after) => `${round(before / 1e6)} to ${round(after / 1e6)} MB`;
  const measured = `main: ${change(mainBefore, mainAfter)}; publisher: ${change(publisherBefore, publisherAfter)}`;
  const growth = Math.max(mainAfter - mainBefore, publisherAfter - publisherBefore);
  const result = `${round(mainAfter / mainBefore)}× and ${round(publisherAfter / publisherBefore)}×`;
  return line(title, measured, marked(result, growth < FLAT_BYTES), 'flat', '');
}

export function peakLine({ title, mustMiB, aimMiB }, { extra }) {
  const result = marked(`${round(extra / 2 ** 20)} MiB`, extra <= mustMiB * 2 ** 20);
  return line(title, 'the peak of resident memory', result, `≤ ${mustMiB} MiB`, `${aimMiB} MiB`);
}

export function writeLine({ title }, { perEdit, withCompaction }) {
  const result = `${Math.round(perEdit)} bytes an edit; ${round(withCompaction)}× that with compaction`;
  const isMet = perEdit < 2000 && withCompaction <= 3;
  return line(title, 'all writes to files', marked(result, isMet), '< 2,000 bytes, ≤ 3×', '');
}

export function sizeLine({ title, must }, { bytes }) {
  return line(
    title,
    'minified and gzipped',
    marked(`${round(bytes / 1000)} kB`, !must || bytes <= must),
    must ? `≤ ${must / 1000} kB` : '',
    '',
  );
}

/** This checkout's time against that of the same work with another checkout. */
export function baselineLine(ours, baseline) {
  const ratios = ours.map(({ ms }, index) => ms / baseline[index].ms);
  return line('  against the baseline', '', spread(ratios, '× the time'), '', '');
}
