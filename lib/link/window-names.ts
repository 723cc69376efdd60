/** The reserved names and ids, and the rule for a valid window name. */
import { isText, type Expectation } from '../values/check-arguments.js';

/**
 * Main's default name. As a target it always reaches main, even if main's store has another name.
 * No window can have it.
 */
export const ELECTRON_PROCESS_NAME = 'ELECTRON_PROCESS';

/** As the target of a Global Action: every store but the sender's. */
export const ALL_WINDOWS = '*';

/** Main's peer id. Pages get theirs from the router, a new one for each load. */
export const MAIN = 0;

export const isName = (value: unknown): value is string =>
  isText(value) && value !== ALL_WINDOWS && value.length <= 1024;

export const NAME: Expectation = ['a window name (1 to 1024 characters, not "*")', isName];

/** The address of a message for main. */
export const TO_MAIN = [MAIN];
