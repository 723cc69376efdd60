export { openDebugger } from '../electron/open-debugger.js';
