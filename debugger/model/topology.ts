/** Who is there, and who follows whom. */
import { encode } from '../../lib/codec/encode';
import type { Process } from '../../lib/debugger/protocol';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import type { Inspection } from '../../lib/link/protocol';
import { isPlainObject } from '../../lib/values/container-kinds';
import { MAX_DEPTH } from './decode';
import { addCosts, FREE, type Cost, type Flow, type Rates } from './traffic-rates';

export interface Node {
  name: string;
  /** An absent window is shown if someone subscribes to it, or an action is held for it. */
  presence: 'store' | 'no store' | 'absent';
  isUtility?: boolean;
  /** The store's own record of its Global Actions. Empty unless `debug` is enabled. */
  history: Inspection['history'];
  sent: Cost;
  received: Cost;
}

export interface Subscription extends Cost {
  key: string;
  publisher: string;
  subscriber: string;
  /** The subscriber's; or `hidden` or `partly hidden`, by the publisher's `expose`. */
  status: string;
  withheld?: string[];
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

export interface Facts {
  processes: Process[];
  inspections: ReadonlyMap<string, Inspection>;
  rates: Rates;
  /** The names for which Global Actions are held. */
  awaited: readonly string[];
}

/** Returns `last` if nothing has changed, so that an idle app draws nothing. */
export function buildTopology(facts: Facts, last: Topology): Topology {
  const subscriptions = listSubscriptions(facts);
  const flows = facts.rates.flows();
  const nodes = new Map<string, Node>();
  const absent = {
    presence: 'absent',
    history: [],
    sent: FREE,
    received: FREE,
  } satisfies Partial<Node>;
  for (const name of [...facts.awaited, ...subscriptions.map(({ publisher }) => publisher)]) {
    nodes.set(name, { ...absent, name });
  }
  for (const { name, hasStore, isUtility } of facts.processes) {
    const history = facts.inspections.get(name)?.history ?? [];
    nodes.set(name, {
      ...absent,
      name,
      presence: hasStore ? 'store' : 'no store',
      isUtility,
      history,
    });
  }
  for (const flow of flows) {
    const [from, to] = [nodes.get(flow.from), nodes.get(flow.to)];
    if (from) from.sent = addCosts([from.sent, flow]);
    if (to) to.received = addCosts([to.received, flow]);
  }

  const exchanges = flows.filter(
    ({ from, to, stream, perSecond }) =>
      stream === 'direct' && perSecond > 0 && nodes.has(from) && nodes.has(to),
  );
  const next = { nodes: [...nodes.values()].sort(byName), subscriptions, exchanges };
  return fingerprint(next) === fingerprint(last) ? last : next;
}

function listSubscriptions({ processes, inspections, rates }: Facts): Subscription[] {
  const resolve = (name: string): string =>
    processes.find(({ storeName }) => storeName === name)?.name ?? name;
  const withheld = new Map(
    [...inspections].flatMap(([publisher, inspection]) =>
      (inspection.withheld ?? []).map((each) => [
        JSON.stringify([publisher, resolve(each.subscriber), each.serial]),
        each,
      ]),
    ),
  );

  const subscriptions = [...inspections].flatMap(([subscriber, inspection]) =>
    inspection.subscriptions.map(({ windowName, version, serial, ...rest }): Subscription => {
      const publisher = resolve(windowName);
      const cost = rates.of(publisher, subscriber, rest.actionTypes ? 'actions' : version);
      const key = JSON.stringify([subscriber, windowName, rest.id]);
      const hidden =
        rest.status === 'live' && withheld.get(JSON.stringify([publisher, subscriber, serial]));
      const mark = hidden && {
        status: hidden.isAll ? 'hidden' : 'partly hidden',
        withheld: hidden.parts,
      };
      return { ...rest, ...cost, ...mark, key, publisher, subscriber };
    }),
  );
  return subscriptions.sort((a, b) => compare(a.key, b.key));
}

/** An inspection comes from a page, and one page's nonsense must not stop the debugger. */
export function isInspection({ subscriptions, history, withheld = [] }: Inspection): boolean {
  const areTexts = (values: unknown): boolean =>
    Array.isArray(values) && values.every((value) => typeof value === 'string');
  const areAll = <Item>(items: Item[], test: (item: Item) => boolean): boolean =>
    Array.isArray(items) && items.every((item) => isPlainObject(item) && test(item));
  return (
    areAll(
      subscriptions,
      ({ windowName, status, id = '', actionTypes = [], version = 0, serial = 0 }) =>
        areTexts([windowName, status, id]) &&
        areTexts(actionTypes) &&
        [version, serial].every(Number.isFinite),
    ) &&
    areAll(
      withheld,
      ({ subscriber, serial = 0, parts }) =>
        areTexts([subscriber]) && areTexts(parts) && Number.isFinite(serial),
    ) &&
    areAll(
      history,
      ({ peers, time, action }) => areTexts(peers) && areTexts([action]) && Number.isFinite(time),
    )
  );
}

const COLLATOR = new Intl.Collator('en', { numeric: true });
const compare = (a: string, b: string): number => COLLATOR.compare(a, b);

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
