/** Simulated connections. A frame is delivered only when the history says so, one at a time. */
import { connect } from 'electron-redux-comm';
import { isStartUpRequest } from '../../../lib/link/transports/transport';

/**
 * Loads a page in `place`. `up` and `down` queue the frames in flight to and from the router.
 * `admit` returns the page's permissions. `onFrame` gets all that main sends to the page, and
 * `hear` returns the part of a frame that the page takes notice of. With `getName`, the page asks
 * for no name, and main can rename it.
 */
export function createWire(
  network,
  place,
  windowName,
  onError,
  { admit, onFrame, hear = (frame) => frame, getName = () => windowName } = {},
) {
  const [up, down] = [[], []];
  let receive;
  let isCut = false;
  const session = network.router.open({
    place,
    send(frame) {
      onFrame?.(frame);
      if (!isCut) down.push(frame);
    },
    defaultName: getName,
    admit: () => admit?.(),
  });
  const transport = {
    send(frame) {
      if (isCut) return;
      if (!isStartUpRequest(frame)) return void up.push(frame);
      const reply = session.answer(frame);
      if (reply) onFrame?.(reply);
      return reply;
    },
    listen: (listener) => (receive = listener),
  };
  const connection = connect({ transport, windowName, onError });

  return {
    place,
    connection,
    isHung: false,
    rename: session.rename,
    /** The deliveries that are possible now, as functions: at most one in each direction. */
    moves: () => [
      ...(up.length > 0 ? [() => session.receive(up.shift())] : []),
      ...(down.length > 0 ? [() => receive(hear(down.shift()))] : []),
    ],
    /**
     * Ends the page. Its final messages arrive before the router learns of that (`'first'`),
     * afterwards, as can happen in Electron (`'late'`), or not at all (`'never'`).
     */
    end(finalMessages) {
      for (const link of [network.main, connection]) link.flush();
      isCut = true;
      this.isHung = false;
      down.length = 0;
      // Electron accepts no hello from a page that is gone.
      const hasJoined = network.router.members().some(({ port }) => port.place === place);
      const isLate = finalMessages === 'late' && hasJoined && !up.some(isHello);
      if (finalMessages === 'never') up.length = 0;
      if (!isLate) up.splice(0).forEach(session.receive);
      session.close();
    },
  };
}

const isHello = (frame) => frame.startsWith('{"kind":"hello"');

export async function runMicrotasks(turns = 12) {
  for (; turns > 0; turns--) await Promise.resolve();
}

/** Delivers one random frame of a page that is not hung, and returns whether there was one. */
export function moveOne({ wires, random }) {
  const move = random.pick(wires.flatMap((wire) => (wire.isHung ? [] : wire.moves())));
  move?.();
  return !!move;
}

/** Delivers frames until there are none. No time passes. */
export async function moveAll(world) {
  for (let moves = 0; ; moves++) {
    await runMicrotasks();
    if (moves > 50_000) throw new Error('the traffic does not stop');
    if (moveOne(world)) continue;
    await runMicrotasks(40);
    if (!moveOne(world)) return;
  }
}

/** Resumes every hung page, then delivers frames and runs timers until none are left. */
export async function rest(world) {
  for (const wire of world.wires) wire.isHung = false;
  for (await moveAll(world); jest.getTimerCount() > 0; await moveAll(world)) {
    jest.advanceTimersToNextTimer();
  }
}
