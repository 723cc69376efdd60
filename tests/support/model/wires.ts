/** Pages whose frames move only when a history says so, one at a time. */
import { connect } from 'electron-redux-comm';
import { isStartUpRequest } from '../../../lib/link/transports/transport';

/** Loads a page in `place`. Its `up` and `down` are the frames that are on their way. */
export function createWire(network, place, windowName, onError) {
  const [up, down] = [[], []];
  let receive;
  let isCut = false;
  const session = network.router.open({
    place,
    send: (frame) => isCut || down.push(frame),
    defaultName: () => windowName,
    admit() {},
  });
  const transport = {
    send(frame) {
      if (isCut) return;
      if (!isStartUpRequest(frame)) return void up.push(frame);
      return session.answer(frame);
    },
    listen: (listener) => (receive = listener),
  };
  const connection = connect({ transport, windowName, onError });

  return {
    place,
    connection,
    isHung: false,
    /** The ways in which a frame can move now. */
    moves: () => [
      ...(up.length > 0 ? [() => session.receive(up.shift())] : []),
      ...(down.length > 0 ? [() => receive(down.shift())] : []),
    ],
    /** Its last words arrive `'first'`, `'late'` (as in Electron, after its end), or `'never'`. */
    end(lastWords) {
      for (const link of [network.main, connection]) link.flush();
      isCut = true;
      this.isHung = false;
      down.length = 0;
      // Electron takes no hello from a page that is gone.
      const hasJoined = network.router.members().some(({ port }) => port.place === place);
      const isLate = lastWords === 'late' && hasJoined && !up.some(isHello);
      if (lastWords === 'never') up.length = 0;
      if (!isLate) up.splice(0).forEach(session.receive);
      session.close();
    },
  };
}

const isHello = (frame) => frame.startsWith('{"kind":"hello"');

export async function runMicrotasks(turns = 12) {
  for (; turns > 0; turns--) await Promise.resolve();
}

/** Moves one frame, and says whether there was one. A page that hangs is left out. */
export function moveOne({ wires, random }) {
  const move = random.pick(wires.flatMap((wire) => (wire.isHung ? [] : wire.moves())));
  move?.();
  return !!move;
}

/** Moves frames until there are none. No time passes. */
export async function moveAll(world) {
  for (let moves = 0; ; moves++) {
    await runMicrotasks();
    if (moves > 50_000) throw new Error('the traffic does not stop');
    if (moveOne(world)) continue;
    await runMicrotasks(40);
    if (!moveOne(world)) return;
  }
}

/** Wakes every page, and lets frames move and time pass until nothing is left to happen. */
export async function rest(world) {
  for (const wire of world.wires) wire.isHung = false;
  for (await moveAll(world); jest.getTimerCount() > 0; await moveAll(world)) {
    jest.advanceTimersToNextTimer();
  }
}
