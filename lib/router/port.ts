import type { Blocks } from '../codec/blocks.js';
import type { Permissions } from '../link/permissions.js';
import type { MainLink } from '../link/transports/transport.js';

/** How the router reaches one page load, one utility process, or main. A transport provides it. */
export interface Port {
  /** Gets `blocks` only if the peer's `hello` has asked for them. */
  send(frame: string, blocks?: Blocks): void;
  readonly isMain?: boolean;
  /** Main's link, if this is its port. */
  mainLink?(): MainLink | undefined;
  readonly isTester?: true;
  readonly isProcess?: true;
  /**
   * Identifies what the page is loaded in, such as a `WebContents`. A page that joins replaces the
   * previous page in the same place.
   */
  readonly place: object;
  /**
   * Identifies the page load. A page and its preload may each have a port; the two then have the
   * same `load`, and share a name.
   */
  readonly load?: string;
  readonly isPreload?: boolean;
  /** The name for a page that asks for none. */
  defaultName(): string;
  /** The encoded `params` that main gave to this window. */
  params?(): string | undefined;
  /** Throws a `CommError` unless this page may join under this name. Returns any restriction. */
  admit(name: string): Permissions | void;
}

/** `authorize` is asked only about pages and their preloads. */
export const isPage = ({ isMain, isTester, isProcess }: Port): boolean =>
  !isMain && !isTester && !isProcess;
