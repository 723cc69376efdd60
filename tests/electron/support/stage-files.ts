import { readFile, rm } from 'node:fs/promises';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll } from '@jest/globals';
import { bundleFixture } from './bundle-fixture';

export interface StageFiles {
  folder: string;
  main: string;
  /** The folder as a `file:` URL. */
  fileSite: string;
  /** The folder on a loopback server. `/no-content` answers 204, and `/hang-up` not at all. */
  httpSite: string;
  /** The requests for `/stall`, which wait until a test ends them. */
  stalled: ServerResponse[];
}

/** Bundles fixtures/stage against dist/, and serves it, for the tests of one file. */
export function useStageFiles(): StageFiles {
  const files = { stalled: [] as ServerResponse[] } as StageFiles;
  const server = createServer(async (request, response) => {
    const name = request.url!.slice(1).split('?')[0]!;
    if (name === 'stall') return void files.stalled.push(response);
    if (name === 'hang-up') return void request.socket.destroy();
    if (!['page.html', 'page.js'].includes(name)) return void response.writeHead(204).end();
    response.setHeader('Content-Type', name === 'page.js' ? 'text/javascript' : 'text/html');
    response.end(await readFile(join(files.folder, name)));
  });

  beforeAll(async () => {
    const folder = await bundleFixture('stage', [
      'main.ts',
      'preload.ts',
      'scripted-preload.ts',
      'page.ts',
      'child.ts',
    ]);
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    Object.assign(files, {
      folder,
      main: join(folder, 'main.js'),
      fileSite: pathToFileURL(folder).href,
      httpSite: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    });
  });

  afterAll(async () => {
    server.close();
    server.closeAllConnections();
    await rm(files.folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return files;
}
