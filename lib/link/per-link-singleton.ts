import { processSingleton } from '../values/process-singleton.js';
import type { Link } from './types.js';

/**
 * Returns the value stored under `name` for a link, and creates it on first use. The ESM and CJS
 * builds share the value if an app loads both.
 */
export function perLink<T>(link: Link, name: string, create: () => T): T {
  const values = processSingleton(name, () => new WeakMap<Link, T>());
  if (!values.has(link)) values.set(link, create());
  return values.get(link)!;
}
