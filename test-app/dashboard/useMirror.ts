import { getWindowState } from 'electron-redux-comm/selectors';
import { useSelector } from 'react-redux';

/** This window's copy of what a subscription's filter yields. Undefined until it first arrives. */
export function useMirror<View>(windowName: string, id?: string): View | undefined {
  return useSelector((state) => getWindowState(state, windowName, id) as View | undefined);
}
