/**
 * Lists the messages that the debugger deliberately does not describe. No code imports these tables.
 * They exist so that a new kind fails to compile until someone has decided whether it needs a row.
 */
import type { FromRouter, InspectMessage, ToRouter } from '../../lib/link/protocol';

/** A `router event` reaches the timeline indirectly, as the `RouterEvent` that the router emits. */
type Treatment = 'router event' | 'not shown';

export const TO_ROUTER: Record<ToRouter['kind'], Treatment> = {
  hello: 'router event',
  bye: 'router event',
  send: 'router event',
  journal: 'router event',
  return: 'router event',
  reported: 'router event',
  lost: 'router event',
  malformed: 'router event',
  charge: 'not shown',
  ack: 'not shown',
  keep: 'not shown',
  done: 'not shown',
};

export const FROM_ROUTER: Record<FromRouter['kind'], Treatment> = {
  refused: 'router event',
  deliver: 'router event',
  returned: 'router event',
  welcome: 'not shown',
  restart: 'not shown',
  peers: 'not shown',
  gap: 'not shown',
  error: 'not shown',
  ping: 'not shown',
};

/** The topic `inspect` is the traffic of the debugger and of test tools, so it never gets a row. */
export const INSPECT: Record<InspectMessage['kind'], 'feeds the graph' | 'not shown'> = {
  inspection: 'feeds the graph',
  inspect: 'not shown',
  read: 'not shown',
  state: 'not shown',
  dispatch: 'not shown',
  dispatched: 'not shown',
  reduced: 'not shown',
};
