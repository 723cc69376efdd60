import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Content } from '../shared/notes';

const TEMPLATES: Content[] = [
  { title: 'Meeting', body: 'Present:\n\nDecided:\n\nNext steps:\n' },
  { title: 'Journal', body: 'What went well:\n\nWhat to change:\n' },
  { title: 'Shopping', body: '- Bread\n- Coffee\n' },
];

/** Stands in for your backend, on a free port of this machine. Resolves to its address. */
export async function startTemplateServer(): Promise<string> {
  const server = createServer((request, response) => {
    // The templates are public, and the page's origin differs between development and a build.
    response.setHeader('Access-Control-Allow-Origin', '*');
    if (request.url !== '/templates') return response.writeHead(404).end();
    response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(TEMPLATES));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
