/** A network with one restricted window, whose permissions the test can change. */
import { connect } from 'electron-redux-comm';
import { allowOnly } from 'electron-redux-comm/testing';
import { enableBatching } from 'redux-batched-actions';
import { chats, chatStore, row, tappedTransport } from './chats';
import { startNetwork } from './network';

export const denied = (permission) => ({
  code: 'NOT_ALLOWED',
  message: expect.stringContaining(`"${permission}" permission`),
});

/** `true` and `false` stand for themselves. Anything else is the argument of `allowOnly`. */
export const answerFor = (permissions) =>
  typeof permissions === 'boolean' ? permissions : allowOnly(permissions);

/**
 * Main has the chats `own` and `other`. `panel` is the restricted window, and `frames` has all that
 * main has sent it. `desk` is unrestricted. `reduced` lists the actions that main's reducer got.
 */
export async function startWithPanel(permissions, { panel = {}, main = {}, limits } = {}) {
  const asked = [];
  const network = startNetwork({
    limits,
    authorize({ windowName }) {
      asked.push(windowName);
      return windowName !== 'panel' || answerFor(permissions);
    },
  });
  const reduced = [];
  const reducer = { chats: enableBatching(chats.reducer) };
  const log = enableBatching((state = null, action) => (reduced.push(action), state));
  const mainStore = chatStore(network.main, { ...main, reducer: { ...reducer, log } });
  mainStore.dispatch(chats.actions.added([row('own'), row('other')]));
  const desk = chatStore(network.connect('desk'), { reducer });
  const frames = [];
  const connection = connect({ transport: tappedTransport(network, frames), windowName: 'panel' });
  const panelStore = chatStore(connection, { reducer, ...panel });
  await network.settle();
  reduced.length = 0;
  return {
    network,
    main: mainStore,
    desk,
    panel: panelStore,
    connection,
    frames,
    asked,
    reduced,
    change(next) {
      permissions = next;
      network.reauthorize('panel');
    },
  };
}
