import { processSingletonFields } from './process-singleton.js';

const counter = processSingletonFields('serials', { last: 0 });

/** A number not used before in this process: what is on its way to one store must not fit the next. */
export function nextSerial(): number {
  return ++counter.last;
}
