import { onlyEntities } from 'electron-redux-comm/filter';
import { allowOnly, startRouter, type AuthorizeRequest } from 'electron-redux-comm/main';
import { allowOnly as allowOnlyInTests, createTestNetwork } from 'electron-redux-comm/testing';
import { exactly } from '../exactly';
import { renamed } from './chats';

startRouter({
  authorize({ boundName, params, allowedByDefault }) {
    if (boundName === 'help') return allowOnly({ read: { theme: true } });
    if (!allowedByDefault || !boundName?.startsWith('chat-')) return allowedByDefault;
    return allowOnly({
      read: { theme: true, chats: onlyEntities([params.id]) },
      dispatch: (action) => renamed.match(action) && action.payload.id === params.id,
      calls: ['exportChat'],
    });
  },
});

// One function serves the app and its tests.
function authorize({ boundName, params, isolated }: AuthorizeRequest) {
  exactly<string | undefined>()(boundName);
  exactly<boolean>()(isolated);
  return isolated && allowOnly({ read: { chats: { ...onlyEntities([params.id]), status: true } } });
}
startRouter({ authorize });
createTestNetwork({ authorize }).connect('chat-1', { params: { id: '1' } });

const authorizeInTests = () =>
  allowOnlyInTests({ actionTypes: ['a'], shared: { prefs: 'read' }, peers: ['inbox'] });
startRouter({ authorize: authorizeInTests });

// `match` narrows the action, and may itself be the permission.
allowOnly({ dispatch: renamed.match });
// @ts-expect-error -- no such field in the payload
allowOnly({ dispatch: (action) => renamed.match(action) && action.payload.chatId === '1' });
// @ts-expect-error -- no such permission
allowOnly({ write: true });
// @ts-expect-error -- no such access
allowOnly({ shared: { prefs: true } });
// @ts-expect-error -- the answer must be synchronous
allowOnly({ dispatch: async () => true });
// @ts-expect-error -- permissions must go through allowOnly
startRouter({ authorize: () => ({ read: { theme: true } }) });
// @ts-expect-error -- a test network has no webContents
createTestNetwork({ authorize: ({ webContents }) => !!webContents });
