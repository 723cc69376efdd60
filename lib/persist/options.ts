/** The options of `persist`, and their checks. */
import { CommError, type ErrorHandler } from '../errors.js';
import { PERSIST_ADAPTER, type PersistAdapter } from '../store/enhancer/persist-adapter.js';
import {
  ARRAY,
  BOOLEAN,
  expect,
  expectOptions,
  FUNCTION,
  isText,
  OBJECT,
  TEXT,
  TEXTS,
  type Expectation,
} from '../values/check-arguments.js';
import { isMap } from '../values/maps.js';
import { SCHEMA, type Schema } from '../values/schema.js';
import { WHOLE } from './format/document.js';
import { isVersion } from './format/read-snapshot.js';
import {
  toKeys,
  type CheckedLocation,
  type CheckedPaths,
  type StatePath,
  type ValueAt,
} from '../values/path-types.js';
import { KEY_BYTES } from './state/cipher.js';
import { ANY_KEY, type Pattern } from './state/path-patterns.js';
import type { Keys } from './state/paths.js';
import type { SecretsSpec } from './state/secrets.js';

type SliceName<State> = unknown extends State
  ? string
  : State extends { get(key: never): unknown }
    ? string
    : Extract<keyof State, string>;

/** The options of `persist`. */
export interface PersistOptions<
  State = unknown,
  Omitted extends readonly StatePath[] = readonly StatePath[],
  Secret extends readonly StatePath[] = readonly StatePath[],
  At extends StatePath = never,
> {
  /**
   * The JSON file to save to. A relative path is resolved against `userData`, or in plain Node
   * against the working directory.
   */
  file: string;
  /** The top-level keys to save. Default: all of the app's. */
  slices?: readonly SliceName<State>[];
  /**
   * The path of the one value that the file holds, such as `['workspaces', id]`. Use it in place of
   * `slices`. `omit`, `secrets`, `migrate` and `schema` are then relative to that value.
   */
  at?: CheckedLocation<State, At>;
  /**
   * Checks what is loaded, such as a schema from Zod, Valibot or ArkType. A value that it rejects gets
   * its initial value, or is left out with its row. Default: nothing is checked.
   */
  schema?: Schema;
  /**
   * Writes the value alone, as ordinary JSON that people and other programs can edit. It cannot be
   * combined with `version` or `secrets`. Default: `false`.
   */
  plain?: boolean;
  /** Takes in the edits that another program makes to the file while the app runs. Default: `false`. */
  watch?: boolean;
  /**
   * The paths of values that are not saved, such as `'jobs.busy'` or
   * `'chats.entities.*.streaming'`. A `*` stands for every key or index. After a restart, each such
   * value has its initial value, or is absent if it has none. Default: none.
   */
  omit?: CheckedPaths<ValueAt<State, At>, Omitted>;
  /**
   * Encrypts some values on disk. In the store they stay plain text. Default: nothing is encrypted.
   */
  secrets?: {
    /** The paths of the values to encrypt, such as `'auth.token'`. */
    paths: CheckedPaths<ValueAt<State, At>, Secret>;
    /** A key of 32 bytes, usually from `await getSecretKey()`. */
    key: Uint8Array;
  };
  /**
   * The version of the state's shape. Raise it when the saved state needs `migrate`. Default: 1.
   */
  version?: number;
  /**
   * Converts the state that an older `version` saved to the current shape. It may return a new
   * state, or edit `state` and return it.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its old shapes
  migrate?(state: any, fromVersion: number): unknown;
  /**
   * Returns the state from the storage that the app used before, such as electron-store, or
   * `undefined`. It is called only while `persist` has no file of its own. If `file` holds another
   * program's JSON, `found` is that JSON.
   *
   * @example
   * ```ts
   * import ElectronStore from 'electron-store';
   * import { persist } from 'electron-redux-comm/persist';
   * import { createSharedStore } from 'electron-redux-comm/shared';
   *
   * persist(createSharedStore({ theme: 'light' }), {
   *   file: 'settings.json',
   *   importState: () => new ElectronStore().store,
   * });
   * ```
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its old shapes
  importState?(found?: any): unknown;
  /** Gets errors from loading and saving. Default: the store's error handler. */
  onError?: ErrorHandler;
}

export type AnyOptions = PersistOptions<
  unknown,
  readonly StatePath[],
  readonly StatePath[],
  StatePath
>;

/** The options, checked and with their defaults. */
export interface Settings {
  adapter: PersistAdapter;
  slices: readonly string[] | undefined;
  at: Keys | undefined;
  schema: Schema | undefined;
  isPlain: boolean;
  isWatched: boolean;
  omit: readonly Pattern[];
  secrets: SecretsSpec;
  version: number;
  migrate: PersistOptions['migrate'];
  importState: PersistOptions['importState'];
}

const isKey = (key: unknown): boolean => isText(key) || Number.isInteger(key);

const PATH: Expectation = [
  'a dotted path such as "auth.token", or an array of keys',
  (path) => {
    const keys: unknown = typeof path === 'string' ? path.split('.') : path;
    return Array.isArray(keys) && keys.length > 0 && keys.every(isKey);
  },
];

const KEY: Expectation = [
  `${KEY_BYTES} bytes, such as those of "await getSecretKey()"`,
  (key) =>
    ArrayBuffer.isView(key) &&
    (key as Uint8Array).length === KEY_BYTES &&
    key.byteLength === KEY_BYTES,
];

/** A plain file has no place for a version or for an encrypted value. */
const INCOMPATIBLE = [
  ['at', 'slices'],
  ['plain', 'version'],
  ['plain', 'migrate'],
  ['plain', 'secrets'],
] as const;

export function checkArguments(store: { getState(): unknown }, options: AnyOptions): Settings {
  const adapter = (store as { [PERSIST_ADAPTER]?: PersistAdapter } | undefined)?.[PERSIST_ADAPTER];
  expect(store, 'persist: store', [
    'a store with ElectronReduxCommEnhancer, a state machine or a shared store',
    () => !!adapter,
  ]);
  if (!adapter!.isMain) {
    throw new CommError('WRONG_PROCESS', 'persist: only main saves state; sync it there');
  }
  expectOptions(options, 'persist', {
    file: TEXT,
    slices: TEXTS,
    at: PATH,
    schema: SCHEMA,
    plain: BOOLEAN,
    watch: BOOLEAN,
    omit: ARRAY,
    secrets: OBJECT,
    version: ['a whole number', isVersion],
    migrate: FUNCTION,
    importState: FUNCTION,
    onError: FUNCTION,
  });
  const { file, slices, omit = [], secrets, version = 1, migrate, importState } = options;
  expect(file, 'persist.file', TEXT, 'INVALID_OPTION');
  const isSlice = (key: string): boolean => key !== WHOLE && key !== adapter!.slices?.ownKey;
  const fits = (): boolean =>
    !slices || (isMap(store.getState()) && slices.length > 0 && slices.every(isSlice));
  expect(slices, 'persist.slices', ["keys of the app's state", fits], 'INVALID_OPTION');
  for (const [option, other] of INCOMPATIBLE) {
    if (!options[option] || options[other] === undefined) continue;
    const message = `persist: ${option} cannot be combined with ${other}`;
    throw new CommError('INVALID_OPTION', message, { path: `persist.${option}` });
  }
  const at = typeof options.at === 'string' ? options.at.split('.') : options.at;
  const isOnePlace = (): boolean => !at || (!at.includes(ANY_KEY) && isSlice(String(at[0])));
  expect(
    options.at,
    'persist.at',
    ["a path in the app's state, without *", isOnePlace],
    'INVALID_OPTION',
  );

  return {
    adapter: adapter!,
    slices,
    at: at && [...at],
    schema: options.schema,
    isPlain: !!options.plain,
    isWatched: !!options.watch,
    omit: [...checkPaths(omit, 'persist.omit'), ...localPathsIn(adapter!, at)],
    secrets: secrets ? checkSecrets(secrets) : { patterns: [], key: undefined },
    version,
    migrate,
    importState,
  };
}

/** A store's local paths are omitted too, unless the file is for a value at or inside such a path. */
function localPathsIn({ localPaths = [] }: PersistAdapter, at: readonly unknown[] = []): Pattern[] {
  return localPaths
    .filter(
      (keys) => keys.length > at.length && at.every((key, depth) => String(key) === keys[depth]),
    )
    .map((keys) => keys.slice(at.length));
}

function checkPaths(paths: readonly StatePath[], option: string): Pattern[] {
  expect(paths, option, ARRAY, 'INVALID_OPTION');
  paths.forEach((path, at) => expect(path, `${option}.${at}`, PATH, 'INVALID_OPTION'));
  return paths.map(toKeys);
}

function checkSecrets(secrets: NonNullable<PersistOptions['secrets']>): SecretsSpec {
  const { paths, key } = secrets;
  // The usual error shows the value that it got, and this one may be a key.
  if (!KEY[1](key)) {
    const path = 'persist.secrets.key';
    throw new CommError('INVALID_OPTION', `${path}: expected ${KEY[0]}`, { path });
  }
  expectOptions(secrets, 'persist.secrets', { paths: ARRAY, key: KEY });
  return { patterns: checkPaths(paths, 'persist.secrets.paths'), key: Uint8Array.from(key) };
}
