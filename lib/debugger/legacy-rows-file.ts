/** Reads a file of the timeline's rows, which has no format number, as a trace with no states. */
import type { Topic } from '../link/protocol.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';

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

/** The fields of a trace, unchecked. */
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
  const moment = { time, steady: time };
  if (kind === 'window') return { ...moment, kind: title, name: from, messages: [] };
  if (kind === 'error') return { ...moment, kind, name: from, error: message, messages: [] };
  const status = (problem as PlainObject | undefined)?.status;
  return {
    ...moment,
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
