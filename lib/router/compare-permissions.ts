/** Works out what a new answer from `authorize` changes for a window. */
import {
  ALL_VIEWS,
  SHARED_PREFIX,
  SYNC,
  type ChangedViews,
  type Permissions,
} from '../link/permissions.js';
import { diff } from '../patch/diff.js';

/** Permissions as JSON. Of the schemas and the `dispatch` function, only their presence is kept. */
export type PermissionsAsData = Omit<Permissions, 'actions' | 'dispatch'> & {
  actions?: string[];
  dispatch?: true;
};

export function asData({ actions, dispatch, ...data }: Permissions): PermissionsAsData {
  return {
    ...data,
    ...(actions && { actions: Object.keys(actions) }),
    ...(dispatch && { dispatch: true }),
  };
}

/**
 * Returns `undefined` if the window need not learn of the new answer. `authorize` usually makes new
 * schemas and functions at each call, so those cannot be compared. They need not be, because main
 * simply uses the newest.
 */
export function comparePermissions(
  before: Permissions | undefined,
  after: Permissions | undefined,
): ChangedViews | undefined {
  if (!before || !after) return before === after ? undefined : [ALL_VIEWS];
  if (!diff(asData(before), asData(after))) return undefined;

  const stores = [before, after].map(({ shared = {} }) => Object.keys(shared));
  const gainedOrLost = stores.flat().filter((name) => !stores.every((list) => list.includes(name)));
  const changed = gainedOrLost.map((name) => SHARED_PREFIX + name);
  return diff(before.read ?? {}, after.read ?? {}) ? [SYNC, ...changed] : changed;
}
