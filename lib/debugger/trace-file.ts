/** Trace format 1, which docs/debugger.md describes. */
import { Damage, parseJson } from '../codec/parse-edited-json.js';
import { joinMessages, splitMessages } from '../link/frames.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import type { Notice, Process, Told } from './protocol.js';
import { fromSavedRows } from './legacy-rows-file.js';

export interface Trace {
  processes: Process[];
  dropped: number;
  told: readonly Told[];
}

const MARK = 'electron-redux-comm';
const FORMAT = 1;

/** One notice a line, with its messages as JSON, so that a person can search and copy them. */
export function writeTrace({ processes, dropped, told }: Trace): string {
  const head = JSON.stringify({ trace: MARK, format: FORMAT, dropped, processes }).slice(0, -1);
  const lines = told.map(([notice, body]) => {
    const texts = notice.kind === 'answer' ? [body] : body ? splitMessages(body) : [];
    return `${JSON.stringify(notice).slice(0, -1)},"messages":[${texts.map(asJson).join()}]}`;
  });
  return `${head},"events":[\n${lines.join(',\n')}\n]}\n`;
}

/** A page may have sent anything. What is not JSON is kept as a string. */
function asJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    return JSON.stringify(text);
  }
}

/** @throws an Error that says what is wrong with the text. */
export function readTrace(text: string): Trace {
  let json: unknown;
  try {
    json = parseJson(text);
  } catch (thrown) {
    const what = /^\s*\{\s*"(trace|dropped)"/.test(text)
      ? 'this trace is damaged'
      : 'this is no trace';
    throw thrown instanceof Damage ? new Error(`${what}: ${thrown.message}`) : thrown;
  }
  const file = isPlainObject(json) ? json : {};
  const isRows = file.trace === undefined && Array.isArray(file.entries) && 'dropped' in file;
  if (!isRows && file.trace !== MARK) throw new Error(`this is JSON, but no trace of ${MARK}`);
  if (!isRows && file.format !== FORMAT) {
    throw new Error(
      `this trace has format ${JSON.stringify(file.format)}; a newer ${MARK} may open it`,
    );
  }
  const { events, processes, dropped } = isRows ? fromSavedRows(file) : file;
  check(Number.isInteger(dropped), '"dropped"');
  check(Array.isArray(processes) && processes.every(isProcess), '"processes"');
  check(Array.isArray(events), '"events"');
  return { processes, dropped: dropped as number, told: events.map(readEvent) };
}

function check(isRight: boolean, what: string): asserts isRight {
  if (!isRight) throw new Error(`this trace is damaged: ${what} is malformed`);
}

const areTexts = (...values: unknown[]): boolean =>
  values.every((value) => typeof value === 'string');

const isProcess = (value: unknown): value is Process =>
  isPlainObject(value) && areTexts(value.name, value.storeName);

/** An optional object, with these texts. */
const has = (value: unknown, ...keys: string[]): boolean =>
  value === undefined || (isPlainObject(value) && areTexts(...keys.map((key) => value[key])));

function isNotice(event: PlainObject): boolean {
  const { kind, name, from, to, topic, outcome, error, time, steady, why = '' } = event;
  if (kind === 'answer') return areTexts(from);
  const { problem, call } = (event.saved ?? {}) as { problem?: unknown; call?: PlainObject };
  const numbers = [event.fullSize, event.offset, event.count, event.serial, call?.durationMs];
  const isSound =
    [time, steady, ...numbers.map((each) => each ?? 0)].every(Number.isFinite) &&
    has(error, 'code', 'message') &&
    has(event.saved, 'title') &&
    has(problem, 'status', 'reason') &&
    has(call, 'outcome') &&
    areTexts(why, call?.reason ?? '');
  if (kind === 'parcel') return isSound && areTexts(from, to, topic, outcome);
  const isKnown =
    kind === 'error' ? !!error : ['joined', 'left', 'journal'].includes(kind as string);
  return isSound && isKnown && areTexts(name);
}

function readEvent(event: unknown, index: number): Told {
  check(
    isPlainObject(event) && Array.isArray(event.messages) && isNotice(event),
    `event ${index + 1}`,
  );
  const { messages, ...notice } = event as PlainObject & { messages: unknown[] };
  const texts = messages.map((message) => JSON.stringify(message));
  const body =
    notice.kind === 'answer' ? (texts[0] ?? '') : texts.length > 0 ? joinMessages(texts) : '';
  return [notice as Notice, body];
}
