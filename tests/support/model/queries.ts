/**
 * A model of live queries. Whole, partial and restricted windows start and stop queries, write, change
 * their filters, reload and hang, while their permissions change and main replaces its store. Each write
 * also sets a local path, which no other store may see.
 */
import { getSyncStatus } from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { entitiesWhere, onlyEntities } from 'electron-redux-comm/filter';
import { liveQuery } from 'electron-redux-comm/table';
import { allowOnly } from 'electron-redux-comm/testing';
import { runAuthorize } from '../../../lib/router/allow-only';
import { added, idsOf, NO_ROWS, plainResult, removed, rowsIn, SLICES, updated } from '../messages';
import { makeStore, startNetwork } from '../network';
import { createRandom } from '../random';
import { isEqual, runChecks } from './checks';
import { createWire, moveOne, rest, runMicrotasks } from './wires';

const WINDOWS = ['a', 'b', 'c'];
const CHATS = ['c0', 'c1', 'c2'];
const SYNC = { slices: ['messages'], local: ['messages.cursor'] };
const STEPS = 120;
const FIELDS = ['id', 'chat', 'sentAt', 'text'];

/** A row never leaves its chat, and its text names that chat, so a leak shows in a frame. */
const chatOf = (id) => CHATS[id % 3];
const fieldsFor = ({ random }, id) => ({
  sentAt: random.below(30),
  text: `#${chatOf(id)}# ${random.pick(['x', 'y'])}`,
});
const rowFor = (world, id) => ({ id, chat: chatOf(id), ...fieldsFor(world, id) });
const pick = (row, fields) => Object.fromEntries(fields.map((field) => [field, row[field]]));

function pickRights({ random }) {
  const fields = random.pick([FIELDS, FIELDS, ['id', 'chat', 'sentAt'], ['id', 'chat', 'text']]);
  return random.pick([
    true,
    true,
    false,
    ...Array(3).fill({ chats: CHATS.filter(() => random.chance(0.6)), fields }),
  ]);
}

function pickFilter({ random }) {
  const [id, chat] = [random.below(60), random.pick(CHATS)];
  return random.pick([
    ...Array(4).fill({ stateFilter: NO_ROWS, fieldsOf: () => [] }),
    { stateFilter: {}, fieldsOf: () => FIELDS },
    {
      stateFilter: { messages: onlyEntities([id]) },
      fieldsOf: (row) => (row.id === id ? FIELDS : []),
    },
    {
      stateFilter: { messages: entitiesWhere({ chat }, { fields: ['id', 'chat'] }) },
      fieldsOf: (row) => (row.chat === chat ? ['id', 'chat'] : []),
    },
  ]);
}

function pickQuery({ random }) {
  const some = (options) =>
    Object.fromEntries(Object.entries(options).filter(() => random.chance(0.5)));
  const where = random.pick([
    { id: random.below(60) },
    { chat: random.pick(CHATS) },
    { sentAt: { gte: random.below(20) } },
    { text: { contains: 'X' } },
  ]);
  const orderBy = random.pick([{ sentAt: 'desc' }, { text: 'asc', sentAt: 'asc' }]);
  return some({
    where,
    orderBy,
    limit: random.pick([0, 3, 20]),
    offset: random.below(5),
    fields: [random.pick(FIELDS)],
  });
}

const mainRows = (world) => rowsIn(world.main.getState().messages);

function readableRows(world, name) {
  const rights = world.rights.get(name);
  if (typeof rights === 'boolean') return rights ? mainRows(world) : [];
  return mainRows(world).flatMap((row) =>
    rights.chats.includes(row.chat) ? [pick(row, rights.fields)] : [],
  );
}

/** An action's `movesTo` becomes the slice's `cursor`. That holds a function, and so could not be sent. */
const withCursor = (reducer) => (state, action) => {
  const next = reducer(state, action);
  const to = action.meta?.movesTo;
  return to === undefined ? next : { ...next, cursor: { to, onBlur() {} } };
};

function watchCursor(world, store, inherited) {
  store.cursor = inherited?.to;
  store.subscribe(() => {
    const shown = store.getState().messages.cursor?.to;
    if (shown !== store.cursor) world.faults.push(`a cursor is at ${shown}, not ${store.cursor}`);
  });
}

function makeMain(world) {
  const preloaded = world.main && { messages: world.main.getState().messages };
  const accept = ({ payload }) => payload.id % 7 !== 0;
  world.main = makeStore(world.network.main, {
    reducers: world.reducers,
    preloaded,
    accept,
    sync: SYNC,
  });
  watchCursor(world, world.main, preloaded?.messages.cursor);
  world.pages.push(world.main);
}

function load(world, name, place = {}) {
  function answer() {
    const rights = world.rights.get(name);
    if (typeof rights === 'boolean') return rights;
    return allowOnly({
      read: { messages: entitiesWhere({ chat: rights.chats }, { fields: rights.fields }) },
      dispatch: () => true,
    });
  }
  function onFrame(frame) {
    const { chats = CHATS, fields = FIELDS } = world.rights.get(name) || { chats: [] };
    const leak = CHATS.find(
      (chat) => frame.includes(`#${chat}#`) && !(chats.includes(chat) && fields.includes('text')),
    );
    if (leak) world.faults.push(`${name} was sent the text of ${leak}`);
  }
  const wire = createWire(world.network, place, name, () => {}, {
    admit: () => runAuthorize(answer, { url: '' }),
    onFrame,
  });
  const filter = pickFilter(world);
  const store = makeStore(wire.connection, {
    reducers: world.reducers,
    immediate: world.random.chance(0.5),
    sync: { ...SYNC, stateFilter: filter.stateFilter },
  });
  const page = { ...store, name, wire, filter, queries: [] };
  watchCursor(world, page);
  world.wires.push(wire);
  world.pages.push(page);
  world.living.set(name, page);
}

export function createWorld(seed) {
  // Every third run has a backlog so small that hung windows overflow it.
  const network = startNetwork({ limits: { backlogBytes: seed % 3 === 0 ? 12_000 : undefined } });
  const reducers = { messages: withCursor(SLICES[seed % 2 ? 'adapter' : 'table'].reducer) };
  const world = {
    random: createRandom(seed),
    network,
    reducers,
    wires: [],
    pages: [],
    living: new Map(),
    faults: [],
  };
  world.rights = new Map(WINDOWS.map((name) => [name, pickRights(world)]));
  makeMain(world);
  world.main.dispatch(added(Array.from({ length: 40 }, (_, id) => rowFor(world, id))));
  for (const name of WINDOWS) load(world, name);
  return world;
}

function write(world, store) {
  const id = world.random.below(60);
  const action = world.random.pick([
    added([rowFor(world, id)]),
    removed([id]),
    ...Array(2).fill(updated(id, fieldsFor(world, id))),
    { type: 'clicked', payload: {}, meta: { scope: 'local' } },
  ]);
  store.cursor = world.random.below(1000);
  store.dispatch({ ...action, meta: { ...action.meta, movesTo: store.cursor } });
}

/** At any moment, a result has each row once, keeps to its limit, and has the store's own rows. */
function checkResult(world, page, { query, options }) {
  const { rows, total, status } = query.getResult();
  const held = new Set(rowsIn(page.getState().messages));
  if (
    new Set(idsOf(rows)).size < rows.length ||
    rows.length > Math.min(options.limit ?? Infinity, total) ||
    // A page that waits for main keeps the rows that it showed.
    (status !== 'loading' && !rows.every((row) => held.has(row)))
  ) {
    world.faults.push(
      `${page.name} showed ${idsOf(rows)} of ${total} for ${JSON.stringify(options)}`,
    );
  }
}

function startQuery(world, page) {
  const options = pickQuery(world);
  const running = { options, query: liveQuery(page, 'messages', options), isSettled: false };
  running.notified = running.query.getResult();
  running.query.subscribe(() => {
    running.notified = running.query.getResult();
    checkResult(world, page, running);
  });
  running.query.ready.catch(() => {}).then(() => (running.isSettled = true));
  if (page.queries.push(running) > 5) page.queries.shift().query.stop();
}

const EVENTS = [
  [8, write],
  [5, (world) => write(world, world.main)],
  [6, startQuery],
  [
    2,
    ({ random }, { queries }) => queries.splice(random.below(queries.length), 1)[0]?.query.stop(),
  ],
  [1, (world, page) => page.dispatch(setSyncFilter((page.filter = pickFilter(world)).stateFilter))],
  [1, (_, { wire }) => (wire.isHung = true)],
  [2, (_, { wire }) => (wire.isHung = false)],
  [
    1,
    (world, { name }) => (
      world.rights.set(name, pickRights(world)),
      world.network.reauthorize(name)
    ),
  ],
  [
    1,
    (world, { name, wire }) => {
      if (world.random.chance(0.3)) return makeMain(world);
      wire.end(world.random.pick(['first', 'late', 'never']));
      load(world, name, wire.place);
    },
  ],
].flatMap(([weight, run]) => Array(weight).fill(run));

export async function play(world) {
  const { random, living } = world;
  const maxMoves = random.pick([2, 6, 20]);
  for (let step = 1; step <= STEPS; step++) {
    random.pick(EVENTS)(world, living.get(random.pick(WINDOWS)));
    if (step % 30 === 0) {
      await rest(world);
      world.faults.push(...faultsAtRest(world));
    }
    // The next event may fall in this same tick.
    if (random.chance(0.2)) continue;
    await runMicrotasks();
    for (let moves = random.below(maxMoves); moves > 0 && moveOne(world); moves--)
      await runMicrotasks(random.pick([1, 3, 12]));
  }
}

function* faultsAtRest(world) {
  for (const { name, queries, filter, getState } of world.living.values()) {
    const isAdmitted = world.rights.get(name) !== false;
    if (isAdmitted !== (getSyncStatus(getState()) === 'live'))
      yield `${name}'s sync is ${getSyncStatus(getState())}`;
    const readable = readableRows(world, name);
    const wanted = new Map(readable.map((row) => [row.id, filter.fieldsOf(row)]));
    for (const { options, query, notified, isSettled } of queries) {
      const [result, expected] = [query.getResult(), plainResult(readable, options)];
      const what = `${name}'s ${JSON.stringify(options)}`;
      for (const { id } of expected.rows)
        wanted.set(id, [...wanted.get(id), 'id', ...(options.fields ?? FIELDS)]);
      if (result !== notified) yield `${what} changed without telling its listener`;
      if (!isSettled) yield `${what} never got ready`;
      if (result.status !== (isAdmitted ? 'live' : 'stale')) yield `${what} is ${result.status}`;
      // A refused window still shows its own writes.
      if (!isAdmitted) continue;
      const [actual, due] = [result, expected].map(
        ({ rows, total }) => `${idsOf(rows)} of ${total}`,
      );
      if (actual !== due) yield `${what} has ${actual}, not ${due}`;
    }
    if (!isAdmitted) continue;
    const due = readable.flatMap((row) => {
      const fields = Object.keys(row).filter((field) => wanted.get(row.id).includes(field));
      return fields.length > 0 ? [pick(row, fields)] : [];
    });
    const { messages } = getState();
    if (!isEqual(rowsIn(messages), due))
      yield `${name} holds ${JSON.stringify(rowsIn(messages))}, not ${JSON.stringify(due)}`;
    const ids = world.main.getState().messages.ids?.filter((id) => idsOf(due).includes(id));
    if (!isEqual(messages.ids, ids)) yield `${name} has the ids ${messages.ids}, not ${ids}`;
  }
}

function* otherErrors({ pages, network }) {
  for (const { code, message } of [
    ...pages.flatMap(({ errors }) => errors),
    ...network.routerErrors,
  ]) {
    const isExpected =
      ['NOT_ALLOWED', 'WRITE_LOST', 'PEER_GONE'].includes(code) || /backlog/i.test(message);
    if (!isExpected) yield `${code}: ${message}`;
  }
}

export const findFaults = (world) =>
  runChecks(world, { results: ({ faults }) => faults, otherErrors });
