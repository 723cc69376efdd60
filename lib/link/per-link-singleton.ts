import { processSingleton } from '../values/process-singleton.js';
import type { Link } from './types.js';

/** The one value of this name for a link, whichever build of the library asks. */
export function perLink<T>(link: Link, name: string, create: () => T): T {
  const values = processSingleton(name, () => new WeakMap<Link, T>());
  if (!values.has(link)) values.set(link, create());
  return values.get(link)!;
}
