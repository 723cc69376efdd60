import { createWaiter, offer, setUp, timeSteps } from '../../app/page.js';

// The handlers alone, without the Zustand store and the React hook that an app would add.
const { subscribe, getState, dispatch } = globalThis.zubridge;
let state;
let answered = 0;

const until = createWaiter((check) => {
  const take = (next) => {
    state = next;
    if (setUp.role === 'b' && state.a > answered) {
      answered = state.a;
      dispatch({ type: 'b' });
    }
    check();
  };
  subscribe(take);
  getState().then(take);
});

offer({
  hasRows: (rows) => until(() => Object.keys(state?.rows ?? {}).length === rows),
  async countInTurn(count) {
    const { ms } = await timeSteps(count, () => {
      const goal = state.b + 1;
      dispatch({ type: 'a' });
      return until(() => state.b === goal);
    });
    return { ms: ms / 2 };
  },
});
