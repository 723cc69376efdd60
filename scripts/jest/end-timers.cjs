// Node's test environment, except that a test file's timers end with that file.
// Otherwise a long check for mutations runs on during later files, and is counted as their work.
const { TestEnvironment } = require('jest-environment-node');

module.exports = class extends TestEnvironment {
  #isOver = false;

  async setup() {
    await super.setup();
    this.global.setTimeout = (run, ...more) =>
      setTimeout((...args) => this.#isOver || run(...args), ...more);
  }

  async teardown() {
    this.#isOver = true;
    await super.teardown();
  }
};
