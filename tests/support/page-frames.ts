/** Generates the frames of a page that bypasses the library: well-formed, hostile and damaged. */
import fc from 'fast-check';
import { envelope } from './wire';

export const tag = (...parts) => ({ '~': parts });

/** A value whose every level repeats the one before, twice. `wrap` gets the outermost level. */
export function repeating(levels, leaf, wrap = (value) => value, container = (items) => items) {
  const parts = [leaf];
  for (let at = 0; at < levels; at++) parts.push(container([tag('part', at), tag('part', at)]));
  return tag('parts', ...parts, wrap(tag('part', levels)));
}

const word = fc.constantFrom(
  'theme',
  'vault',
  'rows',
  'id',
  'type',
  '__proto__',
  '~',
  '',
  'x'.repeat(400),
);
const count = fc.oneof(fc.integer({ min: 0, max: 3 }), fc.constantFrom(-1, 0.5, 2 ** 53));
const levels = fc.integer({ min: 1, max: 24 });

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(word, count, fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(word, tie('value'), { maxKeys: 3 }),
    fc
      .tuple(
        fc.constantFrom(
          ...['Map', 'Set', 'List', 'nativeMap', 'object', 'bare', 'Error', 'Date', 'RegExp'],
          ...['bigint', 'number', 'bytes', 'undefined', 'Record', 'class', 'part', 'parts', 'nope'],
        ),
        fc.array(tie('value'), { maxLength: 3 }),
      )
      .map(([name, parts]) => tag(name, ...parts)),
    tie('value').map((data) => tag('class', 'Counted', data)),
    levels.map((n) => repeating(n, 'x'.repeat(2000))),
    levels.map((n) => repeating(n, [0], undefined, (items) => tag('Set', tag('List', ...items)))),
  ),
}));

const plainAction = fc.record(
  {
    type: fc.constantFrom(
      'PUT',
      'OTHER',
      '@@electron-redux-comm/SYNC_CHANGED',
      '@@redux-saga/CHANNEL_END',
    ),
    payload: value,
    meta: value,
    error: value,
    '@@electron-redux-comm/receipt': count,
  },
  { requiredKeys: ['type'] },
);
const batch = fc.record({
  type: fc.constantFrom('BATCHING_REDUCER.BATCH', 'PUT'),
  meta: fc.constant({ batch: true, requestId: 'x', requestStatus: 'rejected' }),
  payload: fc.oneof(
    fc.array(plainAction, { maxLength: 3 }),
    plainAction.map((one) => tag('List', one)),
  ),
});
const action = fc.oneof(
  plainAction,
  batch,
  levels.map((n) => repeating(n, [0], (payload) => ({ type: 'PUT', payload }))),
);

const { rule } = fc.letrec((tie) => ({
  selector: fc.array(fc.oneof({ maxDepth: 3 }, word, count, tie('selector')), { maxLength: 4 }),
  rule: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.boolean(), word, value),
    tie('selector'),
    fc.dictionary(word, tie('rule'), { maxKeys: 3 }),
    fc.record(
      {
        '[FILTER]': fc.constant(true),
        only: fc.array(word),
        selectKeys: tie('selector'),
        matching: fc.dictionary(word, word),
        filterKeys: fc.array(word),
        editPath: fc.constantFrom('/+a', '-', '../../x', '=/a/b'),
      },
      { requiredKeys: ['[FILTER]'] },
    ),
  ),
}));
const filter = fc.dictionary(word, rule, { maxKeys: 3 });
const filterText = filter.map((each) => JSON.stringify(each));

const patch = fc.oneof(
  value.map((each) => [0, each]),
  fc.constant([1, null, 'a', [7, []], 'b', [7, []]]),
  fc.tuple(fc.integer({ min: 0, max: 9 }), value, value, value),
);
const change = fc.oneof(
  action,
  action.map((payload) => ({ type: '@@electron-redux-comm/IF_IT_CHANGES', payload })),
  filterText.map((payload) => ({ type: '@@electron-redux-comm/SET_SYNC_FILTER', payload })),
  fc.record({ patch, line: count }),
);
const error = fc.record({ code: fc.constantFrom('NOT_ALLOWED', 'DISPATCH_FAILED'), message: word });
const name = fc.constantFrom('sync', 'sync', 'shared:board', 'shared:vault', 'absent');
const kind = (which, fields) => fc.record({ kind: fc.constant(which), ...fields });
const fewOf = (item) => fc.array(item, { maxLength: 3 });

const MESSAGES = {
  action,
  call: fc.oneof(
    kind('call', { id: count, method: fc.constantFrom('open', 'vault'), args: fewOf(value) }),
    kind('cancel', { id: count }),
    kind('result', { id: count, value }),
    kind('progress', { id: count, value }),
    kind('failure', { id: count, error, cause: value }),
  ),
  replica: fc.oneof(
    kind('open', { name, writer: count, confirmed: count, part: fewOf(word), filter: filterText }),
    kind('write', { name, seq: count, change }),
    kind('write', { name, seq: count, error }),
    kind('redo', {
      name,
      seq: count,
      base: count,
      line: count,
      changes: fewOf(change.map((each) => JSON.stringify(each))),
    }),
    kind('waive', { name, seq: count }),
    kind('ask', { name, peer: count, writer: count, seq: count }),
    kind('close', { name, confirmed: count }),
  ),
  subscription: fc.oneof(
    kind('subscribe', { types: fewOf(word), views: fewOf(fc.record({ serial: count, filter })) }),
    kind('subscribed', { types: fewOf(word), withheld: fewOf(word) }),
    kind('action', { action, syncId: count }),
    kind('snapshot', { serial: count, version: count, view: value }),
    kind('patch', { base: count, version: count, patch }),
    kind('stalled', { serial: count, error }),
    kind('denied', { error }),
  ),
  receipt: fc.record({ id: value }),
  inspect: fc.oneof(
    kind('dispatch', { id: count, action }),
    kind('read', { filter }),
    kind('inspect', {}),
  ),
};

/** Gives one field of a message another value. */
const withWrongField = (message) =>
  fc.tuple(message, fc.nat(), value).map(([fields, at, wrong]) => {
    const keys = Object.keys(fields);
    return { ...fields, [keys[at % keys.length]]: wrong };
  });

function envelopeFor([topic, message]) {
  const body = fc
    .array(fc.oneof({ arbitrary: message, weight: 6 }, withWrongField(message), value), {
      minLength: 1,
      maxLength: 4,
    })
    .map((messages) => `[${messages.map((each) => JSON.stringify(each)).join(',\t')}]`);
  const to =
    topic === 'action'
      ? fc.constantFrom(['ELECTRON_PROCESS'], ['*'], ['desk', 'absent'])
      : fc.constantFrom([0], [0], [0, 1]);
  const after = fc.option(fewOf(fc.tuple(name, fc.nat(3), fc.nat(3))), { nil: undefined, freq: 2 });
  const send = kind('send', { topic: fc.constant(topic), to, after });
  const sendBack = kind('return', { topic: fc.constant(topic), to: fc.nat(1), error });
  return fc
    .tuple(fc.oneof({ arbitrary: send, weight: 6 }, sendBack), body)
    .map((both) => envelope(...both));
}

const control = fc
  .oneof(
    kind('hello', { attempt: count, store: fc.record({ serial: count }) }),
    kind('ack', { upTo: count }),
    kind('keep', { parcel: count }),
    kind('lost', { error }),
    kind('reported', { error }),
    kind('malformed', { peer: count, error }),
  )
  .map((header) => envelope(header));

const wellFormed = fc
  .array(fc.oneof(...Object.entries(MESSAGES).map(envelopeFor), control), {
    minLength: 1,
    maxLength: 3,
  })
  .map((envelopes) => envelopes.join(''));

const damaged = fc
  .tuple(wellFormed, fc.nat(), fc.nat(5), fc.constantFrom('', '\n', ',\t', '"', '[', '}', '\\'))
  .map(
    ([frame, at, length, text]) =>
      frame.slice(0, at % frame.length) + text + frame.slice((at % frame.length) + length),
  );

const startUp = fc
  .record({ name, part: fewOf(word), filter: filterText })
  .map((state) => `?${JSON.stringify({ state })}`);

export const anyFrame = fc.oneof(
  { arbitrary: wellFormed, weight: 6 },
  { arbitrary: damaged, weight: 2 },
  startUp,
);
