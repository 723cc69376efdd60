/** The gate for what pages send: nothing past here has an unchecked shape. */
import type { CommErrorPayload } from '../errors.js';
import { truncateError } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import { ALL_WINDOWS, isName } from '../link/window-names.js';
import type { WriteDependency, Topic, ToRouter } from '../link/protocol.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';

const TOPICS: readonly unknown[] = [
  'action',
  'subscription',
  'replica',
  'call',
  'receipt',
  'inspect',
] satisfies Topic[];

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
const isString = (value: unknown): boolean => typeof value === 'string';
const isTarget = (value: unknown): boolean => value === ALL_WINDOWS || isName(value);
const isMark = (value: unknown): value is WriteDependency =>
  Array.isArray(value) && value.length === 3 && isString(value[0]) && value.slice(1).every(isCount);

/** Builds the envelope afresh from the fields that it may have. Throws if it is malformed. */
export function parseEnvelope(header: string): ToRouter {
  const json: unknown = header.length > MiB ? undefined : JSON.parse(header);
  const envelope = isPlainObject(json) && rebuild(json);
  if (!envelope) throw new Error('an envelope is malformed');
  return envelope;
}

function rebuild(json: PlainObject): ToRouter | false {
  const { kind, to } = json;
  const topic = TOPICS.includes(json.topic) && (json.topic as Topic);
  switch (kind) {
    case 'hello': {
      const { attempt, name, store } = json;
      if (!isCount(attempt) || (name !== undefined && !isName(name))) return false;
      const isEarly = (json.isEarly === true && name === undefined) || undefined;
      if (store === undefined) return { kind, attempt, name, isEarly };
      if (!isPlainObject(store) || !isCount(store.serial)) return false;
      return { kind, attempt, name, store: { serial: store.serial, syncs: store.syncs === true } };
    }
    case 'bye':
    case 'journal':
      return { kind };
    case 'ack':
      return isCount(json.upTo) && { kind, upTo: json.upTo };
    case 'keep':
    case 'done':
      return isCount(json.parcel) && { kind, parcel: json.parcel };
    case 'send': {
      const { after } = json;
      if (after !== undefined && !(Array.isArray(after) && after.every(isMark))) return false;
      const isAddress = Array.isArray(to) && to.every(topic === 'action' ? isTarget : isCount);
      const why = typeof json.why === 'string' ? json.why : undefined;
      return topic && isAddress && { kind, topic, to, after, why };
    }
    case 'return': {
      const error = rebuildError(json.error);
      if (!topic || !error || !isCount(to)) return false;
      // The router says who returned it. A page must not be able to blame another.
      return { kind, topic, to, error: { code: error.code, message: error.message } };
    }
    case 'reported':
    case 'lost': {
      const error = rebuildError(json.error);
      return error && { kind, error };
    }
    default:
      return false;
  }
}

function rebuildError(json: unknown): CommErrorPayload | false {
  const isError = isPlainObject(json) && [json.code, json.message].every(isString);
  return isError && truncateError(json);
}
