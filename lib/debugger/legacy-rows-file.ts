/**
 * Converts a rows file to a trace that has no states. A rows file is what "Save only these
 * messages" writes: the timeline's rows, with no format number.
 */
import type { Topic } from '../link/protocol.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';

/** The topic of the message behind each kind of row. */
const TOPICS = new Map<unknown, Topic>([
  ['action', 'action'],
  ['forwarded', 'subscription'],
  ['snapshot', 'subscription'],
  ['patch', 'subscription'],
  ['subscribe', 'subscription'],
  ['sync', 'replica'],
  ['shared', 'replica'],
  ['call', 'call'],
]);

/** Returns the fields of a trace. The caller must validate them. */
export function fromSavedRows({ entries, dropped }: PlainObject): PlainObject {
  const rows = (entries as unknown[]).map((row) => (isPlainObject(row) ? row : {}));
  const names = new Set(rows.flatMap(({ from, to, problem }) => (problem ? [from] : [from, to])));
  const processes = [...names]
    .filter((name) => typeof name === 'string')
    .map((name) => ({ name, storeName: name, hasStore: true }));
  return { dropped, processes, events: rows.map(toEvent) };
}

function toEvent(row: PlainObject): PlainObject {
  const { kind, from, to, title, size, problem, call, message } = row;
  const time = Date.parse(row.time as string);
  const timestamp = { time, steady: time };
  if (kind === 'window') return { ...timestamp, kind: title, name: from, messages: [] };
  if (kind === 'error') return { ...timestamp, kind, name: from, error: message, messages: [] };
  const status = (problem as PlainObject | undefined)?.status;
  return {
    ...timestamp,
    kind: 'parcel',
    outcome: status === undefined || status === 'failed' ? 'sent' : status,
    topic: TOPICS.get(kind) ?? 'unknown',
    from,
    to,
    fullSize: size,
    saved: { title, problem, call },
    messages: [message ?? null],
  };
}
