/**
 * What main has granted each peer. Permissions can change at any time, so everything in main looks
 * them up here, by the peer's id, at each use.
 *
 * A peer that has left is remembered for a while, because its final messages can still arrive. Such a
 * page may in fact still run, and must not keep old permissions. But most never send again. So after a
 * `reauthorize`, a page that has left is asked about only when its permissions are next needed.
 */
import { CommError } from '../errors.js';
import { NO_PERMISSIONS, type Permissions } from '../link/permissions.js';
import type { Sender } from '../link/protocol.js';
import { MAIN } from '../link/window-names.js';
import { isPage, type Port } from './port.js';

export interface Grants {
  /** Records what a peer may do from now on. `permissions` is `undefined` if it is not restricted. */
  set(id: number, port: Port, permissions: Permissions | undefined): void;
  /** Denies everything to a page that has been refused. */
  revoke(id: number): void;
  onLeft(peer: Sender, port: Port): void;
  /** The answers for the pages that have left may have changed. */
  outdateDeparted(): void;
  /** A peer's current permissions. `undefined` if it is not restricted. */
  permissionsOf(peer: Sender): Permissions | undefined;
  /** The encoded `params` of a peer's window. */
  paramsOf(id: number): string | undefined;
  /** The stamp for a final message of a peer that has left. `undefined` once that peer is forgotten. */
  stampOf(peer: Sender): Sender | undefined;
}

interface Grant {
  permissions: Permissions | undefined;
  params?: string;
  /** Set for a page that has left. The port is held weakly, so that a closed window can be freed. */
  departure?: { name: string; port: WeakRef<Port>; isOutdated: boolean };
}

const MAX_DEPARTED = 256;

export function createGrants(): Grants {
  const grants = new Map<number, Grant>();
  const departed: number[] = [];

  function currentGrant(id: number): Grant | undefined {
    const grant = grants.get(id);
    if (!grant?.departure?.isOutdated) return grant;
    grant.departure.isOutdated = false;
    const port = grant.departure.port.deref();
    try {
      if (port) grant.permissions = port.admit(grant.departure.name) ?? undefined;
      if (port) grant.params = port.params?.();
    } catch (thrown) {
      // Any other error means that the window is destroyed. It sent its messages before the change.
      if (thrown instanceof CommError) grant.permissions = NO_PERMISSIONS;
    }
    return grant;
  }

  function permissionsOf({ id, isRestricted }: Sender): Permissions | undefined {
    const grant = currentGrant(id);
    return grant ? grant.permissions : isRestricted && NO_PERMISSIONS;
  }

  return {
    set: (id, port, permissions) => void grants.set(id, { permissions, params: port.params?.() }),
    revoke: (id) => void (grants.has(id) && grants.set(id, { permissions: NO_PERMISSIONS })),
    onLeft({ id, name }, port) {
      if (id === MAIN) return;
      if (isPage(port))
        grants.get(id)!.departure = { name, port: new WeakRef(port), isOutdated: false };
      if (departed.push(id) > MAX_DEPARTED) grants.delete(departed.shift()!);
    },
    outdateDeparted() {
      for (const { departure } of grants.values()) if (departure) departure.isOutdated = true;
    },
    permissionsOf,
    paramsOf: (id) => currentGrant(id)?.params,
    stampOf(peer) {
      const { id, name } = peer;
      if (!grants.has(id)) return undefined;
      return permissionsOf(peer) ? { id, name, isRestricted: true } : { id, name };
    },
  };
}
