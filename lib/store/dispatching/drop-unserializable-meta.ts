/**
 * Redux Toolkit puts a thunk's argument in `meta.arg`, and a query's request and response in
 * `meta.baseQueryMeta`, and allows any value there. So that such an action can still be sent, the
 * unserializable values under those two keys are dropped from the copy that is sent.
 */
import { sanitize, type SanitizePolicy } from '../../codec/replace-unserializable.js';
import type { WireAction } from '../../link/protocol.js';
import { ABSENT, isPlainObject } from '../../values/container-kinds.js';

const SANITIZED_KEYS = ['arg', 'baseQueryMeta'];

const DROP_UNSERIALIZABLE: SanitizePolicy = {
  replace: () => ABSENT,
  sharesCopies: true,
  isContainer: (value) => Array.isArray(value) || isPlainObject(value),
  copy(container, visit) {
    if (!Array.isArray(container)) return mapFields(container as object, visit);
    // A dropped item becomes `undefined`, so that the items after it keep their indexes.
    return container.map(visit).map((item) => (item === ABSENT ? undefined : item));
  },
};

/** The action without the unserializable values under `meta.arg` and `meta.baseQueryMeta`. */
export function sanitizeMeta(action: WireAction, maxDepth: number): WireAction {
  if (!isPlainObject(action.meta)) return action;
  // The action and its `meta` take up two levels of nesting.
  const meta = mapFields(action.meta, (value, key) =>
    SANITIZED_KEYS.includes(key) ? sanitize(value, maxDepth - 2, DROP_UNSERIALIZABLE) : value,
  );
  return { ...action, meta };
}

/** A copy of an object with each value mapped. A result of `ABSENT` removes the key. */
function mapFields(fields: object, map: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(
    Object.entries(fields)
      .map(([key, value]) => [key, map(value, key)])
      .filter(([, value]) => value !== ABSENT),
  );
}
