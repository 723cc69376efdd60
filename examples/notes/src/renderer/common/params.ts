import { getWindowInfo } from 'electron-redux-comm';

/** What main opened this window with. It is there on the first line, and after a reload. */
export function readParams<Params>(): Params {
  const { params } = getWindowInfo<Params>();
  if (!params) throw new Error('This page must be opened by an action of shared/windows.ts.');
  return params;
}
