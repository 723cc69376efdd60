/** Describes the part of the synced slices that a window holds, and its permissions. */
import type { PermissionsAsData } from '../../lib/router/compare-permissions';
import type { Reauthorization } from '../../lib/router/types';
import { parseFilter } from '../../lib/filter/parse';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import { formatFilter } from './format-filter';
import type { Node, Subscription } from './graph-types';

export type Mark = 'partial' | 'restricted';

/** One line of a window's details. `text` is for what has no value to show as `code`. */
export type Detail = { label: string } & ({ code: string } | { text: string });

/** A restricted window that syncs is partial even without a filter of its own. */
export function marksOf({ sync, permissions }: Node): Mark[] {
  const marks: Mark[] = [];
  if (sync && (sync.stateFilter !== undefined || permissions)) marks.push('partial');
  if (permissions) marks.push('restricted');
  return marks;
}

const listOrNone = (label: string, items: readonly string[] = []): Detail =>
  items.length > 0 ? { label, code: items.join(', ') } : { label, text: 'none' };

const without = (all: readonly string[], allowed: readonly string[] = []): string[] =>
  all.filter((each) => !allowed.includes(each));

/** The top-level keys that a filter reads. An invalid filter reads none. */
function slicesOf(filter: unknown): string[] {
  try {
    return [...new Set(parseFilter(filter).rules.flatMap(({ source }) => source.slice(0, 1)))];
  } catch {
    return [];
  }
}

/** What a restricted window's permissions leave out of one of its subscriptions, if anything. */
export function findDenial(
  { publisher, subscriber, actionTypes, filter }: Subscription,
  permissions: PermissionsAsData,
): Pick<Subscription, 'status' | 'denial'> | undefined {
  if (publisher === subscriber) return undefined;
  const [permission, wanted, allowed] =
    publisher !== ELECTRON_PROCESS_NAME
      ? ['peers', [publisher], permissions.peers]
      : actionTypes
        ? ['actionTypes', actionTypes, permissions.actionTypes]
        : ['read', slicesOf(filter), slicesOf(permissions.read)];
  const denied = without(wanted, allowed);
  if (denied.length === 0) return undefined;
  return {
    status: denied.length === wanted.length ? 'denied' : 'partly denied',
    denial: `The subscriber’s "${permission}" permission leaves out ${denied.join(', ')}.`,
  };
}

/** Empty if the window does not sync. */
export function describePart({ sync, permissions }: Node): Detail[] {
  if (!sync) return [];
  const { slices, stateFilter } = sync;
  const details = [listOrNone('slices', slices)];
  if (stateFilter !== undefined) {
    details.push({ label: 'stateFilter', code: formatFilter(stateFilter) });
  }
  const denied = permissions ? without(slices, slicesOf(permissions.read)) : [];
  if (denied.length > 0) details.push(listOrNone('may not read', denied));
  return details;
}

export const describeUnmatched = (paths: readonly string[] = []): string[] =>
  paths.map((path) => `The rule for ${path} matches nothing.`);

/** A permission that is left out denies everything, and so is listed as `none`. */
export function describePermissions(permissions: PermissionsAsData): Detail[] {
  const { read, actionTypes, actions, dispatch, calls, shared = {}, peers, limits } = permissions;
  const stores = Object.entries(shared).map(([name, access]) => `${name}: ${access}`);
  return [
    listOrNone('read', read && [formatFilter(read)]),
    listOrNone('actionTypes', actionTypes),
    ...(actions ? [listOrNone('actions', actions)] : []),
    { label: 'dispatch', text: dispatch ? 'a function in main decides' : 'none' },
    listOrNone('calls', calls),
    listOrNone('shared', stores),
    listOrNone('peers', peers),
    ...(limits ? [{ label: 'limits', code: formatFilter(limits) }] : []),
  ];
}

/** One line for each permission that has changed, with its old and its new value. */
export function describeReauthorization({
  before,
  after,
}: Reauthorization): Record<string, string> {
  const [old, now] = [before, after].map((permissions) => {
    const details = permissions ? describePermissions(permissions) : [];
    return new Map(details.map((each) => [each.label, 'code' in each ? each.code : each.text]));
  }) as [Map<string, string>, Map<string, string>];
  if (!after) return { window: 'restricted → unrestricted' };
  if (!before) return { window: 'unrestricted → restricted', ...Object.fromEntries(now) };
  const lines = [...new Set([...old.keys(), ...now.keys()])]
    .filter((label) => old.get(label) !== now.get(label))
    .map((label) => [label, `${old.get(label) ?? 'none'} → ${now.get(label) ?? 'none'}`]);
  return Object.fromEntries(lines) as Record<string, string>;
}
