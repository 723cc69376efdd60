import { offer, timeSteps } from './page.js';

/** The work that is done with two of main's functions: one adds 1, and one returns its argument. */
export function driveCalls({ increment, echo }) {
  const checked = async (value) => {
    if ((await increment(value)) !== value + 1) throw new Error('A call gave a wrong answer.');
  };
  offer({
    callInTurn: (count) => timeSteps(count, checked),
    callAtOnce: (count) =>
      timeSteps(1, () => Promise.all(Array.from({ length: count }, (_, value) => checked(value)))),
    async echoBytes(count) {
      const bytes = new Uint8Array(count).map(() => Math.random() * 256);
      let answer;
      const timing = await timeSteps(1, async () => (answer = await echo(bytes)));
      if (!bytes.every((byte, at) => byte === answer[at])) throw new Error('The echo is wrong.');
      return timing;
    },
  });
}
