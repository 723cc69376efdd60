export { attachPlugin, type Plugin } from '../machine/plugins.js';
export { createStateMachine, type StateMachine } from '../machine/state-machine.js';
