/** Plays a random history of the app, and knows at each moment which states a restart may give. */
import { restoreImage, takeImage, unwatched } from '../disk';
import { createRandom } from '../random';
import { INITIAL, KINDS, startApp } from './app';

/** The state that a file holds, as plain JSON, without the versions that migrations record. */
function contentsOf(state, file, kind) {
  const slices = KINDS[kind][file][0].map((slice) => ({ ...state[slice], upgrades: undefined }));
  return JSON.stringify(slices);
}

export function createHistory(seed, folder, kind = 'slices') {
  const random = createRandom(seed);
  let state = INITIAL;
  let version = 1;
  let serial = 0;
  /** For each file: every state that the store has had, and the newest that is known to be saved. */
  const files = Object.fromEntries(
    Object.keys(KINDS[kind]).map((file) => [
      file,
      { states: [contentsOf(state, file, kind)], flushed: 0 },
    ]),
  );
  const errors = [];
  const faults = [];
  const pending = [];
  let app;

  /** What a restart may give if the process is killed now. */
  const expectation = () => ({
    version,
    kind,
    allowed: Object.entries(files).map(([file, { states, flushed }]) => [
      file,
      states.slice(flushed),
    ]),
  });

  function edit(slice, change) {
    if (slice === 'lazy') app.injectLazy();
    app.edit(slice, change);
    state = { ...state, [slice]: change(state[slice]) };
    for (const [file, { states }] of Object.entries(files))
      states.push(contentsOf(state, file, kind));
  }

  function track(file, outcome) {
    const saved = files[file];
    const index = saved.states.length - 1;
    pending.push(
      outcome.then(
        () => (saved.flushed = Math.max(saved.flushed, index)),
        () => {},
      ),
    );
  }

  async function stop() {
    for (const [file, outcome] of app.stop()) track(file, outcome);
    await Promise.all(pending);
    errors.push(...app.errors);
  }

  /**
   * Simulates a kill. The app is stopped only to release its lock, and then the folder and the
   * record of flushes are restored to how they were before.
   */
  async function kill() {
    const image = takeImage(folder);
    for (const [file, saved] of Object.entries(files)) files[file] = { ...saved };
    unwatched(app.stop);
    await Promise.all(pending);
    restoreImage(image, folder);
  }

  /**
   * Starts the app. The expected state is read by a separate start on a copy of the folder, which
   * also loads the lazy slice.
   */
  function start() {
    const found = inspect(takeImage(folder), expectation(), `${folder}-check`);
    faults.push(...found.faults);
    state = found.state;
    for (const file of Object.keys(files))
      files[file] = { states: [contentsOf(state, file, kind)], flushed: 0 };
    app = startApp(folder, version, kind);
    // With a file that could not be loaded, nothing more would be saved.
    if (app.errors.some(({ code }) => code === 'LOAD_FAILED')) {
      app.stop();
      app = startApp(folder, version, kind);
    }
  }

  const row = (size) => ({ id: ++serial, text: `${serial} `.repeat(size / 4) });
  const withRows = (change) => edit('doc', (doc) => ({ ...doc, rows: change(doc.rows) }));

  const EDITS = [
    (added = row(40)) => withRows((rows) => [...rows, added]),
    (added = row(40)) => withRows((rows) => [added, ...rows.toReversed()]),
    (added = row(80_000)) => withRows((rows) => [...rows.slice(0, 1), added]),
    (token = `secret-${++serial}`) => edit('doc', (doc) => ({ ...doc, token })),
    (mark = ++serial) => edit('lazy', ({ marks }) => ({ marks: [...marks, mark] })),
    () => edit('prefs', ({ count }) => ({ count: count + 1 })),
  ];

  async function step() {
    for (let count = random.below(3); count >= 0; count--) random.pick(EDITS)();
    const file = random.chance(0.8) ? 'large.json' : 'small.json';
    track(file, app.saved[file].flush({ compact: random.chance(0.25) }));
    if (random.chance(0.6)) await Promise.all(pending);
    else for (let turns = random.below(40); turns > 0; turns--) await new Promise(setImmediate);
    if (random.chance(0.7)) return;

    await (random.chance(0.5) ? stop() : kill());
    if (random.chance(0.4)) version++;
    start();
  }

  /** Writes a snapshot, appends a record to its journal, and then compacts that journal. */
  async function compactJournal() {
    for (const compact of [true, false, true]) {
      const added = row(40);
      withRows((rows) => [...rows, added]);
      track('large.json', app.saved['large.json'].flush({ compact }));
      await Promise.all(pending);
    }
  }

  return {
    expectation,
    errors,
    faults,
    /** Random steps do not always compact a journal. `mustCompact` adds a step that does. */
    async play(steps, { mustCompact = false } = {}) {
      start();
      withRows(((added) => () => [added])(row(140_000)));
      if (mustCompact) await compactJournal();
      for (let count = 0; count < steps; count++) await step();
      await stop();
      faults.push(...inspect(takeImage(folder), expectation(), `${folder}-check`).faults);
    },
  };
}

/** Starts the app from an image of its folder, and lists what is wrong with the result. */
export function inspect(image, { version, kind, allowed }, folder) {
  restoreImage(image, folder);
  return unwatched(() => {
    const app = startApp(folder, version, kind);
    app.injectLazy();
    const state = app.getState();
    app.stop();
    const { upgrades } = state.doc;
    const faults = [
      ...app.errors.map(({ message }) => message),
      ...allowed
        .filter(([file, states]) => !states.includes(contentsOf(state, file, kind)))
        .map(([file]) => `${file} has a state that is too old, or that never existed`),
      ...(new Set(upgrades).size === upgrades.length && (upgrades.at(-1) ?? version) === version
        ? []
        : [`the migrations ran as ${upgrades}`]),
      ...[...image]
        .filter(([, bytes]) => bytes.includes('secret-'))
        .map(([name]) => `${name} has a secret in plain text`),
    ];
    return { state, faults: faults.map((fault) => `${fault} (files: ${[...image.keys()]})`) };
  });
}
