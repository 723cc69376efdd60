/**
 * The app that the model of partial windows runs: its reducers, filters and permissions.
 *
 * Every value that a window may be denied contains a marker such as `#row-p#`, so that a search of
 * the raw frames finds a leak through any feature.
 */
import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm';
import { onlyEntities } from 'electron-redux-comm/filter';
import { allowOnly } from 'electron-redux-comm/testing';
import { isRefused } from '../world';

export const MAIN = ELECTRON_PROCESS_NAME;
export const WINDOWS = ['win-a', 'win-b', 'win-c', 'win-d', 'win-e', 'win-f'];
export const NAMES = [MAIN, ...WINDOWS];
export const ROWS = ['p', 'q', 'r'];

/** Throws if the row is absent. Its prefix has it sent always. */
export const PUT = 'table/put';
/** Does nothing if the row is absent, and is sent only if it may change a synced slice. */
export const TOUCH = 'TOUCH';
export const NOTE = 'notes/add';
export const SUBSCRIBED_TYPES = ['NEWS', PUT, TOUCH];
/** Throws in the process `payload.at`, in the reducer, the middleware or `accept`. */
export const FAIL = 'table/fail';

export const marker = (...parts) => `#${parts.join('-')}#`;
export const markersIn = (text) => text.match(/#[\w/-]+#/g) ?? [];
/** Stands for a process in a marker. The name itself would count as a leak of that name. */
export const tagOf = (name) => (name === MAIN ? 'main' : name.at(-1));
/** A shared store whose very name no restricted window may learn. */
export const VAULT = marker('vault');

export const INITIAL = { table: { ids: [], entities: {}, audit: ['initial'] }, notes: ['initial'] };
export const MAINS_FIRST_STATE = {
  table: {
    ids: ROWS,
    entities: Object.fromEntries(ROWS.map((id) => [id, { id, log: [marker('row', id)] }])),
    audit: [marker('audit')],
  },
  notes: [marker('notes')],
};

export function throwIfAsked({ type, payload }, name, stage) {
  if (type !== FAIL || payload.at !== tagOf(name) || payload.stage !== stage) return;
  throw Object.assign(new Error(marker('error')), { path: marker('error'), code: payload.code });
}

export function createReducers(name) {
  // Main's result differs from a window's, as with a reducer that generates ids.
  const entry = (n, ...parts) => `${n} ${marker(...parts)} by ${name === MAIN ? 'main' : 'window'}`;
  return {
    table(table = INITIAL.table, action) {
      throwIfAsked(action, name, 'reducer');
      if (action.type !== PUT && action.type !== TOUCH) return table;
      const { n, row } = action.payload;
      if (action.type === TOUCH && !table.entities[row]) return table;
      const log = [...table.entities[row].log, entry(n, 'row', row)];
      return {
        // As in a table that is sorted by the time of the last edit.
        ids: [row, ...table.ids.filter((id) => id !== row)],
        entities: { ...table.entities, [row]: { id: row, log } },
        audit: [...table.audit, entry(n, 'audit')],
      };
    },
    notes: (notes = INITIAL.notes, { type, payload }) =>
      type === NOTE ? [...notes, entry(payload.n, 'notes')] : notes,
  };
}

export const isAccepted = ({ type, payload }) =>
  ![PUT, TOUCH, NOTE].includes(type) || !isRefused(payload.n);

/** The synced slices' lists, by the name that a part has for each: a row, `audit` or `notes`. */
export const listsOf = ({ table, notes }) => ({
  ...Object.fromEntries(Object.values(table.entities).map(({ id, log }) => [id, log])),
  audit: table.audit,
  notes,
});

/** A part is an array of the names of the lists that it covers. */
export const WHOLE = [...ROWS, 'audit', 'notes'];
export const intersect = (a, b) => a.filter((each) => b.includes(each));
export const subsetOf = (random, items, chance = 0.5) => items.filter(() => random.chance(chance));

/** What a window with this part should hold. It does not use the library's filters. */
export function expectedSlices({ table, notes }, part) {
  const ids = intersect(table.ids, part);
  return {
    table: {
      ids,
      entities: Object.fromEntries(ids.map((id) => [id, table.entities[id]])),
      audit: part.includes('audit') ? table.audit : INITIAL.table.audit,
    },
    notes: part.includes('notes') ? notes : INITIAL.notes,
  };
}

const tableRule = (part) => ({
  ...onlyEntities(intersect(ROWS, part)),
  ...(part.includes('audit') && { audit: true }),
});

/** A window's own filter, and the part that it covers. No filter names `notes`, so that is whole. */
export function pickFilter(random) {
  if (random.chance(0.15)) return { stateFilter: {}, part: WHOLE };
  if (random.chance(0.1))
    return { stateFilter: { table: { audit: true } }, part: ['audit', 'notes'] };
  const part = [...subsetOf(random, [...ROWS, 'audit']), 'notes'];
  return { stateFilter: { table: tableRule(part) }, part };
}

/** A restricted window's rights, as plain data for the checks. */
export function pickRights(random, name) {
  const others = WINDOWS.filter((other) => other !== name);
  return {
    readable: subsetOf(random, WHOLE),
    readsLocal: random.chance(0.5),
    writable: subsetOf(random, [...ROWS, 'notes'], 0.7),
    actionTypes: subsetOf(random, SUBSCRIBED_TYPES),
    calls: subsetOf(random, ['look', 'secret'], 0.6),
    board: random.pick([undefined, 'read', 'write']),
    peers: subsetOf(random, others, 0.35),
  };
}

/** The rights of a window that `authorize` refuses. */
export const REFUSED = {
  readable: [],
  readsLocal: false,
  writable: [],
  actionTypes: [],
  calls: [],
  peers: [],
};

/** What `authorize` returns for a window with these rights. */
export const answerFor = (rights) =>
  !rights || (rights !== REFUSED && allowOnly(permissionsFor(rights)));

/** The argument of `allowOnly` for these rights. */
function permissionsFor(rights) {
  const { readable, readsLocal, writable, actionTypes, calls, board, peers } = rights;
  return {
    read: {
      ...(readable.some((list) => list !== 'notes') && { table: tableRule(readable) }),
      ...(readable.includes('notes') && { notes: true }),
      ...(readsLocal && { Local: true }),
    },
    dispatch: ({ type, payload }) =>
      [FAIL, 'PING'].includes(type) || writable.includes(payload.row),
    shared: board ? { board } : {},
    actionTypes,
    calls,
    peers,
  };
}

/** The markers that may be sent to a restricted window. Its own can come back with an error. */
export function allowedMarkers(name, rights) {
  const { readable, readsLocal, actionTypes, calls, board, peers } = rights;
  const ofWindow = (tag) =>
    ['local', 'secret', ...SUBSCRIBED_TYPES].map((feature) => marker(feature, tag));
  return new Set([
    ...readable.map((list) => (ROWS.includes(list) ? marker('row', list) : marker(list))),
    ...actionTypes.map((type) => marker(type, 'main')),
    ...(readsLocal ? [marker('local', 'main')] : []),
    ...(calls.includes('secret') ? [marker('secret', 'main')] : []),
    ...(board ? [marker('board')] : []),
    ...[name, ...peers].map(tagOf).flatMap(ofWindow),
    ...['broadcast', NOTE].map((feature) => marker(feature, tagOf(name))),
  ]);
}
