/** The gate for what pages send: nothing past here has an unchecked shape. */
import type { CommErrorPayload } from '../errors.js';
import { MiB } from '../link/limits.js';
import { ALL_WINDOWS, isName } from '../link/names.js';
import type { Topic, Upward } from '../link/protocol.js';
import { isPlainObject, type PlainObject } from '../values/kinds.js';

const TOPICS: readonly unknown[] = [
  'action',
  'subscription',
  'replica',
  'call',
  'inspect',
] satisfies Topic[];
const MAX_ERROR_LENGTH = 2000;

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
const isTarget = (value: unknown): boolean => value === ALL_WINDOWS || isName(value);

/** Builds the envelope afresh from the fields that it may have. Throws if it is malformed. */
export function parseEnvelope(header: string): Upward {
  const json: unknown = header.length > MiB ? undefined : JSON.parse(header);
  const envelope = isPlainObject(json) && rebuild(json);
  if (!envelope) throw new Error('an envelope is malformed');
  return envelope;
}

function rebuild(json: PlainObject): Upward | false {
  const { kind, to } = json;
  const topic = TOPICS.includes(json.topic) && (json.topic as Topic);
  switch (kind) {
    case 'hello': {
      const { attempt, name, store } = json;
      if (!isCount(attempt) || (name !== undefined && !isName(name))) return false;
      if (store === undefined) return { kind, attempt, name };
      if (!isPlainObject(store) || !isCount(store.serial)) return false;
      return { kind, attempt, name, store: { serial: store.serial, syncs: store.syncs === true } };
    }
    case 'bye':
      return { kind };
    case 'ack':
      return isCount(json.upTo) && { kind, upTo: json.upTo };
    case 'send': {
      const isAddress = Array.isArray(to) && to.every(topic === 'action' ? isTarget : isCount);
      return topic && isAddress && { kind, topic, to };
    }
    case 'return': {
      const error = rebuildError(json.error);
      return topic && error && isCount(to) && { kind, topic, to, error };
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
  if (!isPlainObject(json) || typeof json.code !== 'string' || typeof json.message !== 'string') {
    return false;
  }
  const fields = ['code', 'message', 'path', 'source', 'target'].flatMap((field) => {
    const value = json[field];
    return typeof value === 'string' ? [[field, value.slice(0, MAX_ERROR_LENGTH)]] : [];
  });
  return Object.fromEntries(fields) as CommErrorPayload;
}
