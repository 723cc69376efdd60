/** `electron-redux-comm/react`: the React hooks. */
export { useGlobalDispatch, useLocalDispatch } from '../react/use-dispatch.js';
export { useLiveQuery, type UseLiveQuery } from '../react/use-live-query.js';
export { useSharedState } from '../react/use-shared-state.js';
export { useWindowState } from '../react/use-window-state.js';
export { useWindows } from '../react/use-windows.js';
