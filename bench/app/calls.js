import { offer, timeSteps } from './page.js';

/** The work that is done with a function that asks main to add one to a number. */
export function driveCalls(increment) {
  const checked = async (value) => {
    if ((await increment(value)) !== value + 1) throw new Error('A call gave a wrong answer.');
  };
  offer({
    callInTurn: (count) => timeSteps(count, checked),
    callAtOnce: (count) =>
      timeSteps(1, () => Promise.all(Array.from({ length: count }, (_, value) => checked(value)))),
  });
}
