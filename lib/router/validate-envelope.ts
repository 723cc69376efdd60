/**
 * Validates the envelopes that pages send. Pages are untrusted, and the rest of the router relies
 * on the shapes that are checked here. Bodies are checked by their receivers.
 */
import type { CommErrorPayload } from '../errors.js';
import { truncateError } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import { ALL_WINDOWS, isName } from '../link/window-names.js';
import type { WriteDependency, Topic, ToRouter } from '../link/protocol.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
const isString = (value: unknown): value is string => typeof value === 'string';
const isTarget = (value: unknown): boolean => value === ALL_WINDOWS || isName(value);
const isWriteDependency = (value: unknown): value is WriteDependency =>
  Array.isArray(value) && value.length === 3 && isString(value[0]) && value.slice(1).every(isCount);

/** Every topic, with the check for each entry of a `to` address: a window name or a peer id. */
const ADDRESS_CHECKS: Record<Topic, (entry: unknown) => boolean> = {
  action: isTarget,
  subscription: isCount,
  replica: isCount,
  call: isCount,
  receipt: isCount,
  inspect: isCount,
};

const isTopic = (value: unknown): value is Topic =>
  typeof value === 'string' && Object.hasOwn(ADDRESS_CHECKS, value);

/** Parses an envelope, and copies only its known fields. Throws if it is malformed. */
export function parseEnvelope(header: string): ToRouter {
  const json: unknown = header.length > MiB ? undefined : JSON.parse(header);
  const envelope = isPlainObject(json) && rebuild(json);
  if (!envelope) throw new Error('an envelope is malformed');
  return envelope;
}

function rebuild(json: PlainObject): ToRouter | false {
  const { topic, to } = json;
  // The cast makes the compiler require a case for each kind. Any other value reaches `default`.
  const kind = json.kind as ToRouter['kind'];
  switch (kind) {
    case 'hello': {
      const { attempt, name, store } = json;
      if (!isCount(attempt) || (name !== undefined && !isName(name))) return false;
      const isEarly = (json.isEarly === true && name === undefined) || undefined;
      const takesBlocks = json.takesBlocks === true || undefined;
      if (store === undefined) return { kind, attempt, name, isEarly, takesBlocks };
      if (!isPlainObject(store) || !isCount(store.serial)) return false;
      return {
        kind,
        attempt,
        name,
        takesBlocks,
        store: { serial: store.serial, syncs: store.syncs === true },
      };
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
      if (after !== undefined && !(Array.isArray(after) && after.every(isWriteDependency)))
        return false;
      if (!isTopic(topic) || !Array.isArray(to) || !to.every(ADDRESS_CHECKS[topic])) return false;
      const why = typeof json.why === 'string' ? json.why : undefined;
      const isState = topic === 'replica' || topic === 'subscription';
      const snapshotOf = isState && isString(json.snapshotOf) ? json.snapshotOf : undefined;
      const blocks = topic === 'call' && isCount(json.blocks) ? json.blocks : undefined;
      return { kind, topic, to, after, snapshotOf, blocks, why };
    }
    case 'return': {
      const error = rebuildError(json.error);
      if (!isTopic(topic) || !error || !isCount(to)) return false;
      // Drop `source` and `target`. The router fills in the target, so that a page cannot blame
      // another.
      const { code, message, path } = error;
      return { kind, topic, to, error: { code, message, ...(code === 'NOT_ALLOWED' && { path }) } };
    }
    case 'malformed': {
      const error = rebuildError(json.error);
      return error && isCount(json.peer) && { kind, peer: json.peer, error };
    }
    case 'charge': {
      const { peer, work, size } = json;
      return isCount(peer) && isCount(work) && isCount(size) && { kind, peer, work, size };
    }
    case 'reported':
    case 'lost': {
      const error = rebuildError(json.error);
      return error && { kind, error };
    }
    default:
      ignoreUnknownKind(kind);
      return false;
  }
}

function rebuildError(json: unknown): CommErrorPayload | false {
  const isError = isPlainObject(json) && [json.code, json.message].every(isString);
  return isError && truncateError(json);
}
