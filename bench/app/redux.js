// The store that every Redux side uses, and the work that is done with it.
import { createWaiter, offer, receiveBursts, timeSteps } from './page.js';

/**
 * Counts the actions that pass it, and answers each PING.
 *
 * @param wrap makes an action into one that goes to the other window.
 */
export function createTraffic(role, wrap) {
  const seen = { TICK: 0, PONG: 0 };
  const middleware = (store) => (next) => (action) => {
    if (action.type in seen) seen[action.type]++;
    const result = next(action);
    if (action.type === 'PING' && role === 'b') {
      store.dispatch(wrap({ type: 'PONG', payload: action.payload }));
    }
    return result;
  };

  function drive(store) {
    const until = createWaiter(store.subscribe);
    // The state is read last, since for electron-redux that crosses the context bridge.
    receiveBursts(until, [() => seen.TICK, () => store.getState().ticks]);
    // A side that syncs may start with the count of earlier windows.
    seen.PONG = store.getState().pongs;
    const answered = () => {
      const goal = seen.PONG + 1;
      return until(() => seen.PONG === goal && store.getState().pongs === goal);
    };
    offer({
      send(count) {
        for (let id = 0; id < count; id++) {
          store.dispatch(wrap({ type: 'TICK', payload: { id, title: 'A small action' } }));
        }
      },
      volley: (count) =>
        timeSteps(count, (id) => {
          const answer = answered();
          store.dispatch(wrap({ type: 'PING', payload: { id } }));
          return answer;
        }),
    });
    return { until, answered };
  }
  return { middleware, drive };
}
