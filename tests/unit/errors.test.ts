import { CommError, messageOf, notify, toPayload } from '../../lib/errors';

afterEach(() => jest.restoreAllMocks());

test('a CommError is an Error with the fields of its payload', () => {
  const error = new CommError('NAME_TAKEN', 'taken', { target: 'desk' });
  expect(error).toBeInstanceOf(Error);
  expect(String(error)).toBe('CommError: taken');
  expect({ ...error }).toEqual({ code: 'NAME_TAKEN', target: 'desk' });
});

test('instanceof holds across two copies of the library, and tells subclasses apart', () => {
  let Other;
  jest.isolateModules(() => (Other = jest.requireActual('../../lib/errors').CommError));
  class Special extends CommError {}
  expect(Other).not.toBe(CommError);
  expect(new Other('TIMEOUT', '')).toBeInstanceOf(CommError);
  expect(new Special('TIMEOUT', '')).toBeInstanceOf(Special);
  expect(new CommError('TIMEOUT', '')).not.toBeInstanceOf(Special);
  expect([null, 'text', new Error()].some((value) => value instanceof CommError)).toBe(false);
});

test('anything that can be thrown has a message', () => {
  expect([new Error('a'), 'b', null, Symbol('c'), Object.create(null)].map(messageOf)).toEqual([
    'a',
    'b',
    'null',
    'Symbol(c)',
    'an error that cannot be shown',
  ]);
});

test("a payload keeps a CommError's code and path, and gives other errors the fallback code", () => {
  const error = new CommError('INVALID_FILTER', 'bad', { path: 'App' });
  expect(toPayload(error, 'TIMEOUT', 'so: ')).toStrictEqual({
    code: 'INVALID_FILTER',
    message: 'so: bad',
    path: 'App',
  });
  expect(toPayload(new Error('bad'), 'TIMEOUT')).toStrictEqual({ code: 'TIMEOUT', message: 'bad' });
});

test('an error goes to the console only if there is no handler, or the handler throws', () => {
  const log = jest.spyOn(console, 'error').mockImplementation(() => {});
  const error = { code: 'TIMEOUT', message: 'late' };
  const seen = [];
  notify((payload) => seen.push(payload), error);
  expect([seen, log.mock.calls]).toEqual([[error], []]);

  notify(undefined, error);
  notify(() => JSON.parse('{'), error);
  expect(log.mock.calls.filter((call) => call.includes(error))).toHaveLength(2);
});
