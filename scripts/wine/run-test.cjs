// Runs one compiled test file with Jest's own test runner, matchers and mocks, but not its loader.
const { ModernFakeTimers } = require('@jest/fake-timers');
const { expect } = require('expect');
const circus = require('jest-circus');
const { ModuleMocker } = require('jest-mock');

const mocker = new ModuleMocker(globalThis);
const timers = new ModernFakeTimers({ global: globalThis, config: { fakeTimers: {} } });
const { afterAll, afterEach, beforeAll, beforeEach, describe, test } = circus;

Object.assign(globalThis, { afterAll, afterEach, beforeAll, beforeEach, describe, test, expect });
globalThis.jest = {
  fn: mocker.fn.bind(mocker),
  spyOn: mocker.spyOn.bind(mocker),
  useFakeTimers: timers.useFakeTimers.bind(timers),
  useRealTimers: timers.useRealTimers.bind(timers),
  advanceTimersByTime: timers.advanceTimersByTime.bind(timers),
};

circus.getState().testTimeout = 180_000;
require(process.argv[2]);

circus.run().then(({ testResults, unhandledErrors }) => {
  const ran = testResults.filter(({ status }) => status === 'done');
  const failed = ran.filter(({ errors }) => errors.length > 0);
  for (const { testPath, errors } of failed) {
    console.log(`FAIL ${testPath.slice(1).join(' › ')}\n${errors.join('\n')}\n`);
  }
  for (const error of unhandledErrors) console.log(error);
  console.log(`${ran.length - failed.length} of ${ran.length} passed on ${process.platform}`);
  process.exit(ran.length > 0 && failed.length + unhandledErrors.length === 0 ? 0 : 1);
});
