/** `electron-redux-comm/machine`: small stores made from plain functions, and plugins. */
export { attachPlugin, type Plugin } from '../machine/plugins.js';
export { createStateMachine, type StateMachine } from '../machine/state-machine.js';
