import { utilityProcess } from 'electron';
import { attachProcess } from 'electron-redux-comm/main';
// With `?modulePath`, electron-vite bundles the module separately and returns the bundle's path.
import backendPath from '../backend/index?modulePath';

/** Starts the utility process, which windows can then call by the name `backend`. */
export function startBackend(): void {
  attachProcess(utilityProcess.fork(backendPath), { name: 'backend' });
}
