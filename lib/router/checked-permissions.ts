/** The type of `allowOnly`'s argument, checked against the state that the app declares for main. */
import type { StateFilter } from '../filter/filter-type.js';
import type { WellSpelt } from '../filter/spelling-type.js';
import type { StateOf } from '../link/declared-window-types.js';
import type { Permissions } from '../link/permissions.js';
import type { ELECTRON_PROCESS_NAME } from '../link/window-names.js';

type MainState = StateOf<typeof ELECTRON_PROCESS_NAME>;

/** `Permissions`, whose `read` may name only keys that main's declared state has. */
export interface CheckedPermissions<Read> extends Omit<Permissions, 'read'> {
  /**
   * A filter for the part of main's state that the window may read, whether by sync, by
   * subscription or with `immediate`. TypeScript checks its keys if `Windows` declares a `state` for
   * `ELECTRON_PROCESS`. Default: nothing.
   */
  read?: Read & (StateFilter | StateFilter<MainState>) & NoInfer<WellSpelt<Read, MainState>>;
}
