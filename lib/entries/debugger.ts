export { openDebugger } from '../electron/open-debugger.js';
export { saveTrace, startRecording } from '../electron/record-and-save-traces.js';
