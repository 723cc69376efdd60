/** Counts work without timing it. */
import { Session } from 'node:inspector';

const COUNTED_FILES = /[\\/](lib[\\/].*\.ts|immutable\d?[\\/]dist[\\/].*)$/;

/**
 * Returns a function that runs `job`, and gives its work: the calls of the library's and Immutable's
 * functions as V8 counts them, plus a tenth of the characters that pass through `JSON`.
 */
export function useWorkCounter() {
  const session = new Session();
  function post(method, params) {
    let result;
    session.post(method, params, (error, value) => {
      if (error) throw error;
      result = value;
    });
    return result;
  }
  beforeAll(() => {
    session.connect();
    post('Profiler.enable');
    post('Profiler.startPreciseCoverage', { callCount: true });
  });
  // In development, a timer checks the state for mutations. That is not the job's work.
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());
  afterAll(() => {
    post('Profiler.stopPreciseCoverage');
    session.disconnect();
  });

  return async (job) => {
    const { parse, stringify } = JSON;
    let characters = 0;
    post('Profiler.takePreciseCoverage');
    JSON.parse = (text, ...more) => ((characters += text.length), parse(text, ...more));
    JSON.stringify = (...args) => {
      const text = stringify(...args);
      characters += text?.length ?? 0;
      return text;
    };
    try {
      await job();
    } finally {
      Object.assign(JSON, { parse, stringify });
    }
    const calls = post('Profiler.takePreciseCoverage')
      .result.filter(({ url }) => COUNTED_FILES.test(url))
      .flatMap(({ functions }) => functions)
      .reduce((sum, { ranges }) => sum + ranges[0].count, 0);
    // A counter that saw nothing would let every limit pass.
    expect(calls).toBeGreaterThan(0);
    return calls + characters / 10;
  };
}
