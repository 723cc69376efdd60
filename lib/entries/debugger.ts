/** `electron-redux-comm/debugger`: the debugger's window and trace files. Main only. */
export { openDebugger } from '../electron/open-debugger.js';
export { saveTrace, startRecording } from '../electron/record-and-save-traces.js';
