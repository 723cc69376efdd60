import { driveCalls } from '../../app/calls.js';
import { createWaiter, offer, receiveBursts, setUp, timeSteps } from '../../app/page.js';
import { byId, makeRows } from '../../app/state.js';
import { checkChunk, checkLine } from '../../app/streams.js';

/** Actions to a string. Several strings are faster than one, as both windows then work at once. */
const BATCH = 1000;

const { send, listen, chunk, askForLines, onLine } = globalThis.bare;
const ownRows = byId(makeRows(setUp.rows ?? 0));
let ticks = 0;
let rows;
let lines;

const until = createWaiter((check) =>
  listen((text) => {
    const message = JSON.parse(text);
    if (message === 'rows') send(JSON.stringify(ownRows));
    else if (Array.isArray(message)) ticks += message.length;
    else rows = message;
    check();
  }),
);

const untilLines = createWaiter((check) => onLine((line) => (checkLine(line, lines++), check())));

receiveBursts(until, [() => ticks]);
driveCalls(globalThis.bare);
offer({
  send(count) {
    const tick = (_, id) => ({ type: 'TICK', payload: { id, title: 'A small action' } });
    for (let sent = 0; sent < count; sent += BATCH) {
      send(JSON.stringify(Array.from({ length: Math.min(BATCH, count - sent) }, tick)));
    }
  },
  chunks: (count) =>
    timeSteps(1, async () => {
      for (let index = 0; index < count; index++) checkChunk(await chunk(index), index);
    }),
  lines: (count) =>
    timeSteps(1, () => {
      lines = 0;
      askForLines(count);
      return untilLines(() => lines === count);
    }),
  fetchRows: (count) =>
    timeSteps(1, () => {
      rows = undefined;
      send('"rows"');
      return until(() => rows?.[`row-${count - 1}`]);
    }),
});
