/**
 * Builds the data for the graph: the processes, their subscriptions, and the traffic between them.
 */
import { encode } from '../../lib/codec/encode';
import type { Process } from '../../lib/debugger/protocol';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import type { Inspection } from '../../lib/link/protocol';
import { isPlainObject } from '../../lib/values/container-kinds';
import { MAX_DEPTH } from './decode-with-placeholders';
import type { Node, Subscription } from './graph-types';
import { addCosts, ZERO_COST, type Flow, type Rates } from './traffic-rates';
import { findDenial } from './window-access';

export interface Topology {
  nodes: Node[];
  subscriptions: Subscription[];
  /** Recent traffic that needs no subscription: Global Actions, calls, synced and shared state. */
  exchanges: Flow[];
}

export interface TopologyInputs {
  processes: Process[];
  inspections: ReadonlyMap<string, Inspection>;
  rates: Rates;
  /** The names for which Global Actions are held. */
  awaited: readonly string[];
}

/**
 * Returns `last` if nothing has changed, so that the graph does not render again while the app is
 * idle.
 */
export function buildTopology(inputs: TopologyInputs, last: Topology): Topology {
  const subscriptions = listSubscriptions(inputs);
  const flows = inputs.rates.flows();
  const nodes = new Map<string, Node>();
  const absent = {
    presence: 'absent',
    history: [],
    sent: ZERO_COST,
    received: ZERO_COST,
  } satisfies Partial<Node>;
  for (const name of [...inputs.awaited, ...subscriptions.map(({ publisher }) => publisher)]) {
    nodes.set(name, { ...absent, name });
  }
  for (const { name, hasStore, isUtility, permissions } of inputs.processes) {
    const { history = [], sync, queries } = inputs.inspections.get(name) ?? {};
    nodes.set(name, {
      ...absent,
      name,
      presence: hasStore ? 'store' : 'no store',
      isUtility,
      sync,
      queries,
      permissions,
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

function listSubscriptions({ processes, inspections, rates }: TopologyInputs): Subscription[] {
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
      const hiddenStatus = hidden && {
        status: hidden.isAll ? 'hidden' : 'partly hidden',
        withheld: hidden.parts,
      };
      const subscription = { ...rest, ...cost, ...hiddenStatus, key, publisher, subscriber };
      const { permissions } = processes.find(({ name }) => name === subscriber) ?? {};
      // `denial` is cleared first, because `rest` comes from a page and may have any field.
      return {
        ...subscription,
        denial: undefined,
        ...(permissions && findDenial(subscription, permissions)),
      };
    }),
  );
  return subscriptions.sort((a, b) => compare(a.key, b.key));
}

/**
 * Validates a store's answer. It comes from a page, and a malformed answer must not break the
 * debugger.
 */
export function isInspection({
  subscriptions,
  history,
  withheld = [],
  sync,
  queries = [],
}: Inspection): boolean {
  const areStrings = (values: unknown): boolean =>
    Array.isArray(values) && values.every((value) => typeof value === 'string');
  const areAll = <Item>(items: Item[], test: (item: Item) => boolean): boolean =>
    Array.isArray(items) && items.every((item) => isPlainObject(item) && test(item));
  return (
    areAll(
      sync === undefined ? [] : [sync],
      ({ slices, stateFilter = {}, unmatched = [] }) =>
        areStrings(slices) && isPlainObject(stateFilter) && areStrings(unmatched),
    ) &&
    areAll(
      queries,
      ({ path, options, status, error = '', rows, total }) =>
        areStrings([path, status, error]) &&
        isPlainObject(options) &&
        [rows, total].every(Number.isFinite),
    ) &&
    areAll(
      subscriptions,
      ({
        windowName,
        status,
        id = '',
        actionTypes = [],
        unmatched = [],
        version = 0,
        serial = 0,
      }) =>
        areStrings([windowName, status, id]) &&
        areStrings(actionTypes) &&
        areStrings(unmatched) &&
        [version, serial].every(Number.isFinite),
    ) &&
    areAll(
      withheld,
      ({ subscriber, serial = 0, parts }) =>
        areStrings([subscriber]) && areStrings(parts) && Number.isFinite(serial),
    ) &&
    areAll(
      history,
      ({ peers, time, action }) =>
        areStrings(peers) && areStrings([action]) && Number.isFinite(time),
    )
  );
}

const COLLATOR = new Intl.Collator('en', { numeric: true });
const compare = (a: string, b: string): number => COLLATOR.compare(a, b);

/**
 * Main comes first. The rest are sorted by name, so that a window keeps its place when it reloads.
 */
function byName(a: Node, b: Node): number {
  const isMain = ({ name }: Node): number => Number(name === ELECTRON_PROCESS_NAME);
  return isMain(b) - isMain(a) || compare(a.name, b.name);
}

/**
 * A string for comparing topologies. The actions in a history may be large, so only their times are
 * included.
 */
function fingerprint({ nodes, ...rest }: Topology): string {
  const brief = nodes.map((node) => ({ ...node, history: node.history.map(({ time }) => time) }));
  return encode([brief, rest], MAX_DEPTH + 5);
}
