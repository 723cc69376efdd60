import { refusingTransport } from './refusing-transport.js';
import type { Transport } from './transport.js';

/**
 * Replaces `node-transport.ts` in a bundle that is built for a browser. A page never calls it. It runs
 * only if main or a utility process was bundled that way, and then reports how to fix the build.
 */
export function nodeTransport(): Transport {
  return refusingTransport(async () => ({
    code: 'WRONG_PROCESS',
    message:
      'this is not a page, but electron-redux-comm was bundled for a browser. If this is main or a utility process, bundle it for Node',
  }));
}
