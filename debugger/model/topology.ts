/** Who is there, and who follows whom. */
import { encode } from '../../lib/codec/encode';
import type { Process } from '../../lib/debugger/protocol';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/names';
import type { Inspection } from '../../lib/link/protocol';
import { isPlainObject } from '../../lib/values/kinds';
import { MAX_DEPTH } from './decode';
import type { Flow, Rates } from './rates';

export interface Node {
  name: string;
  /** An absent window is shown if someone subscribes to it. */
  presence: 'store' | 'no store' | 'absent';
  /** The store's own record of its Global Actions. Empty unless `debug` is enabled. */
  history: Inspection['history'];
}

export interface Subscription {
  key: string;
  publisher: string;
  subscriber: string;
  status: string;
  perSecond: number;
  /** One to state has an `id` and a `filter`; one to actions has `actionTypes`. */
  id?: string;
  filter?: unknown;
  actionTypes?: string[];
}

export interface Topology {
  nodes: Node[];
  subscriptions: Subscription[];
  /** Recent traffic that needs no subscription: Global Actions, calls, synced and shared state. */
  exchanges: Flow[];
}

/** Returns `last` if nothing has changed, so that an idle app draws nothing. */
export function buildTopology(
  processes: Process[],
  inspections: ReadonlyMap<string, Inspection>,
  rates: Rates,
  last: Topology,
): Topology {
  const resolve = (name: string): string =>
    processes.find(({ storeName }) => storeName === name)?.name ?? name;

  const subscriptions = [...inspections].flatMap(([subscriber, inspection]) =>
    inspection.subscriptions.map(({ windowName, version, ...rest }): Subscription => {
      const publisher = resolve(windowName);
      const stream = rest.actionTypes ? 'actions' : version;
      const perSecond = stream === undefined ? 0 : rates.of(publisher, subscriber, stream);
      const key = JSON.stringify([subscriber, windowName, rest.id]);
      return { ...rest, key, publisher, subscriber, perSecond };
    }),
  );
  subscriptions.sort((a, b) => compare(a.key, b.key));

  const nodes = new Map<string, Node>();
  for (const { publisher: name } of subscriptions)
    nodes.set(name, { name, presence: 'absent', history: [] });
  for (const { name, hasStore } of processes) {
    const history = inspections.get(name)?.history ?? [];
    nodes.set(name, { name, presence: hasStore ? 'store' : 'no store', history });
  }

  const exchanges = rates
    .flows()
    .filter(({ from, to, stream }) => stream === 'direct' && nodes.has(from) && nodes.has(to));
  const next = { nodes: [...nodes.values()].sort(byName), subscriptions, exchanges };
  return fingerprint(next) === fingerprint(last) ? last : next;
}

/** An inspection comes from a page, and one page's nonsense must not stop the debugger. */
export function isInspection({ subscriptions, history }: Inspection): boolean {
  const areTexts = (values: unknown): boolean =>
    Array.isArray(values) && values.every((value) => typeof value === 'string');
  const areAll = <Item>(items: Item[], test: (item: Item) => boolean): boolean =>
    Array.isArray(items) && items.every((item) => isPlainObject(item) && test(item));
  return (
    areAll(
      subscriptions,
      ({ windowName, status, id = '', actionTypes = [], version = 0 }) =>
        areTexts([windowName, status, id]) && areTexts(actionTypes) && typeof version === 'number',
    ) &&
    areAll(
      history,
      ({ peers, time, action }) => areTexts(peers) && areTexts([action]) && Number.isFinite(time),
    )
  );
}

const compare = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });

/** Main comes first. A window that reloads keeps its place. */
function byName(a: Node, b: Node): number {
  const isMain = ({ name }: Node): number => Number(name === ELECTRON_PROCESS_NAME);
  return isMain(b) - isMain(a) || compare(a.name, b.name);
}

/** The actions in a history may be large, and their times tell them apart well enough. */
function fingerprint({ nodes, ...rest }: Topology): string {
  const brief = nodes.map((node) => ({ ...node, history: node.history.map(({ time }) => time) }));
  return encode([brief, rest], MAX_DEPTH + 5);
}
