/**
 * Asks `authorize` again about pages, whether they are joined or refused. `grants.ts` does the same
 * for pages that have left.
 *
 * A joined page keeps its peer id when its permissions change, so whatever is still allowed goes on
 * undisturbed. Nothing waits for the page. The change takes four steps, all before `reauthorize` returns:
 *
 * 1. `admission.ts` stores the new permissions, and pauses the page's backlog.
 * 2. Main's link sends what it has queued, so that all older messages are in that backlog.
 * 3. The backlog is written again, without what the page may no longer have (`withhold.ts`).
 * 4. Main's features end the calls, subscriptions and replicas that the change affects.
 *
 * A page that cooperates then asks for its state again, and gets its new view.
 */
import { writeEnvelope } from '../link/frames.js';
import type { Admission } from './admission.js';
import type { Client } from './client.js';
import { isPage } from './port.js';
import type { RouterContext } from './types.js';

export interface Reauthorizer {
  /** Asks about the pages that have this name, or about all. */
  reauthorize(name: string | undefined): void;
  /** Asks about one page, whose name may have changed too. */
  reauthorizePage(client: Client): void;
}

export function createReauthorizer(context: RouterContext, admission: Admission): Reauthorizer {
  function askAgain(client: Client, isReadmitted: boolean): void {
    if (client.member) return admission.handleHello(client, client.hello!, true);
    if (!admission.refused.has(client)) return;
    try {
      admission.authorize(client, client.hello!.name);
    } catch {
      // The page knows already that it is refused.
      return;
    }
    admission.refused.delete(client);
    client.port.send(writeEnvelope({ kind: 'restart', isReadmitted }));
  }

  const hasName = (client: Client, name: string): boolean =>
    [client.member?.peer.name, admission.refused.get(client), client.port.defaultName()].includes(
      name,
    );

  return {
    reauthorize(name) {
      context.grants.outdateDeparted();
      for (const client of [...admission.clients, ...admission.refused.keys()]) {
        if (isPage(client.port) && (name === undefined || hasName(client, name)))
          askAgain(client, true);
      }
    },
    reauthorizePage(client) {
      context.grants.outdateDeparted();
      // A page can load before main names it. What it wrote while it waited still counts.
      askAgain(client, false);
    },
  };
}
