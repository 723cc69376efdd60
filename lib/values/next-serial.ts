import { processSingletonFields } from './process-singleton.js';

const counter = /* @__PURE__ */ processSingletonFields('serials', { last: 0 });

/**
 * A number that is unique within this process. The counter is shared by all stores, so that a late
 * message for a disposed store cannot match an id of the store that replaced it.
 */
export function nextSerial(): number {
  return ++counter.last;
}
