/** The JSON file that `persist` writes, after people or their tools have edited or damaged it. */
import { lstatSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { scanJson } from '../../lib/codec/parse-edited-json';
import { runs, SAMPLES } from '../support/arbitraries';
import { expectSame, watchPrototypes } from '../support/same';
import { useFolder } from '../support/saving';

const folder = useFolder();
const onPosix = process.platform === 'win32' ? test.skip : test;
const sample = readFileSync(join(__dirname, '../samples/saved-state-1.json'), 'utf8');
const initial = {
  values: null,
  history: null,
  windows: [],
  settings: { theme: 'light', proxy: 'x' },
};

function expectSample(state) {
  for (const [name, value] of Object.entries(SAMPLES)) {
    if (value instanceof Error)
      expect(state.values[name]).toMatchObject({ name: value.name, message: value.message });
    else expectSame(state.values[name], value);
  }
  expect(state.settings).toEqual({ theme: 'därk' });
  expect(state.history.past[0]).toBe(state.history.present[0]);
  expect(state.windows[0].params).toEqual({ since: new Date(1e12) });
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['as it is', (text) => text],
  ['with a byte-order mark', (text) => `\ufeff${text}`],
  ['with CRLF and tabs', (text) => text.replace(/\n */g, '\r\n\t')],
  ['on one line', (text) => JSON.stringify(JSON.parse(text))],
  ['in UTF-16', (text) => utf16(`\ufeff${text}`)],
  ['in UTF-16 with no byte-order mark', utf16],
  ['in big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16()],
  ['in big-endian UTF-16 with no byte-order mark', (text) => utf16(text).swap16()],
])('the sample of format 1 opens %s', (_, convert) => {
  folder.write(convert(sample));
  const store = folder.start(initial);
  expect(store.errors).toEqual([]);
  expectSample(store.getState());
});

test('a state is written exactly as in the sample, and a large byte array round-trips', () => {
  folder.write(sample);
  const store = folder.start(initial);
  store.set('windows', []);
  folder.stop();
  const upToWindows = (text) => text.slice(0, text.indexOf('"windows"'));
  expect(upToWindows(folder.text())).toBe(upToWindows(sample));

  const bytes = Uint8Array.from({ length: 100_000 }, (_, at) => at);
  folder.start(initial).set('values', bytes);
  expect(folder.start(initial).getState().values).toEqual(bytes);
});

describe('a damaged file', () => {
  test.each([
    [
      'a missing comma',
      (text) => text.replace('"one",', '"one"'),
      'line 7, column 7: expected "," or "]"',
    ],
    [
      'a trailing comma',
      (text) => text.replace('] }', '] },'),
      'line 8, column 5: expected a value, found "]"',
    ],
    [
      'a comment',
      (text) => text.replace('"state"', '// x\n"state"'),
      'line 4, column 3: expected a key',
    ],
    [
      'a missing quote',
      (text) => text.replace('"one"', '"one'),
      'line 6, column 12: expected the rest of a string',
    ],
    [
      'truncated text',
      (text) => text.slice(0, 30),
      'line 3, column 14: expected a value, found the end',
    ],
    ['no bytes', () => '', 'line 1, column 1: expected a value'],
    ['only zeros', () => Buffer.alloc(99), 'line 1, column 1'],
    [
      'Latin-1 text',
      (text) => Buffer.from(text.replace('one', 'é'), 'latin1'),
      'line 6, column 8: this is not UTF-8',
    ],
    ['a wrong date', (text) => text.replace('1970-01', '1970-13'), 'line 7, column 7: "1970-13'],
    [
      'a wrong tag',
      (text) => text.replace('Date', 'Data'),
      'line 7, column 7: "Data" is not a known tag',
    ],
    [
      'a wrong version',
      (text) => text.replace('"version": 1', '"version": "1"'),
      'line 3, column 3: expected "version"',
    ],
    [
      'a key outside of the state',
      (text) => text.replace('"state"', '"b": 1, "state"'),
      'line 4, column 3: expected "b"',
    ],
    ['a day that does not exist', (text) => text.replace('01-01', '02-31'), '"1970-02-31T'],
    ['a wrong number', (text) => text.replace(/"Date", ".*"/, '"number", "1,5"'), 'is no number'],
    ['an empty bigint', (text) => text.replace(/"Date", ".*"/, '"bigint", ""'), 'no whole number'],
    [
      'a Map key without a value',
      (text) => text.replace('Date', 'Map'),
      'line 7, column 7: a key has no value',
    ],
    [
      'a duplicate key',
      (text) => text.replace('"a"', '"a": 1, "a"'),
      'line 5, column 13: the key "a" is there twice',
    ],
    ['JSON of another shape', () => '[]', 'expected "format"'],
  ])(
    'with %s is reported with its position and set aside, and the backup is loaded',
    (_, damage, message) => {
      const value = ['one', new Date(5)];
      folder.start({ a: 0 }).set('a', value);
      folder.stop();
      const [good, broken] = [folder.text(), Buffer.from(damage(folder.text()))];
      folder.write(broken);
      const store = folder.start({ a: 0 });
      expect(store.errors).toEqual([
        { code: 'FILE_DAMAGED', message: expect.stringContaining(message) },
      ]);
      expect(store.getState().a).toEqual(value);
      expect([readFileSync(folder.file('state.json.damaged')), folder.text()]).toEqual([
        broken,
        good,
      ]);
    },
  );

  test('with a damaged backup gives the initial state, and every copy is kept', () => {
    for (const name of ['state.json', 'state.json.bak', 'state.json.damaged'])
      folder.write(name, name);
    const store = folder.start({ a: 0 });
    expect([store.getState().a, store.errors[0].message]).toEqual([
      0,
      expect.stringMatching('afresh'),
    ]);
    expect(['', '-2', '-3'].map((end) => folder.text(`state.json.damaged${end}`))).toEqual([
      'state.json.damaged',
      'state.json',
      'state.json.bak',
    ]);
  });

  test('is detected by scanJson exactly when JSON.parse throws', () => {
    const throws = (run) => {
      try {
        return run() && false;
      } catch {
        return true;
      }
    };
    const marks = fc.constantFrom('', ...'{}[]",:\\ 0-.e\n');
    fc.assert(
      fc.property(fc.json(), fc.nat(), fc.nat(1), marks, (json, place, cut, mark) => {
        const at = place % json.length;
        const text = json.slice(0, at) + mark + json.slice(at + cut);
        expect(!!throws(() => scanJson(text))).toBe(!!throws(() => JSON.parse(text)));
      }),
      runs(2000),
    );
  });
});

describe('loading', () => {
  watchPrototypes();
  test('a file with __proto__ keys pollutes no prototype', () => {
    const evil = '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}';
    const state = `{"a":${evil},"__proto__":${evil},"b":{"~":["object","__proto__",${evil}]}}`;
    folder.write(`{"format":1,"version":1,"removed":[["__proto__","x"]],"state":${state}}`);
    const { a, b } = folder.start({ a: { x: 1 }, b: {} }).getState();
    expect([a.x, a.polluted, b.polluted, {}.polluted]).toEqual([
      1,
      undefined,
      undefined,
      undefined,
    ]);
    expect(Object.keys(a)).toEqual(['__proto__', 'constructor', 'x']);
  });
});

test('an edit made to the file while the app runs is kept in a separate copy', async () => {
  const store = folder.start({ a: 0 });
  folder.writeState({ a: 'by hand' });
  store.set('a', 1);
  await store.flush();
  expect([store.codes(), folder.json('state.json.edited').state.a]).toEqual([
    ['FILE_IN_USE'],
    'by hand',
  ]);
});

// Windows lets nobody delete a folder that has a locked file in it.
onPosix('a deleted folder is reported once, and is recreated', async () => {
  const store = folder.start({ a: 0 });
  rmSync(folder.path, { recursive: true });
  for (const value of [1, 2]) {
    store.set('a', value);
    await store.flush();
  }
  expect([store.codes(), folder.json().state.a]).toEqual([['SAVE_FAILED'], 2]);
});

onPosix('every file is readable only by its owner, and a symbolic link is preserved', () => {
  folder.write('damaged', 'real.json');
  symlinkSync(folder.file('real.json'), folder.file());
  folder.start({ a: 0 }).set('a', 1);
  folder.stop();
  expect([lstatSync(folder.file()).isSymbolicLink(), folder.json('real.json').state.a]).toEqual([
    true,
    1,
  ]);
  expect(folder.list().map((name) => statSync(folder.file(name)).mode & 0o777)).toEqual(
    Array(4).fill(0o600),
  );
});

test('a lock file in the format of an earlier release does not block loading, and is removed', () => {
  folder.write('', `state.json.claim-${process.ppid}-1`);
  expect(folder.start({ a: 0 }).errors).toEqual([]);
  expect(folder.list()).toHaveLength(1);
});

onPosix('flush() recreates a deleted folder, even if the state has not changed', async () => {
  const store = folder.start({ a: 0 });
  store.set('a', 1);
  await store.flush();
  rmSync(folder.path, { recursive: true });
  await store.flush();
  expect([store.codes(), folder.json().state]).toEqual([['SAVE_FAILED'], { a: 1 }]);
});
