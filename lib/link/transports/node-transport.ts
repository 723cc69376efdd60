import { mainTransport } from './main-transport.js';
import type { Transport } from './transport.js';
import { utilityProcessTransport, type ParentPort } from './utility-process-transport.js';

/**
 * The transport of a Node process: a utility process or main. A page never needs it, so a page's
 * bundle can have `node-transport.browser.ts` in place of this module. Keep their exports the same.
 */
export function nodeTransport(): Transport {
  const { parentPort } = (globalThis.process ?? {}) as { parentPort?: ParentPort };
  return parentPort ? utilityProcessTransport(parentPort) : mainTransport();
}
