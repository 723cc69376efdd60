/** Writes, reads and validates trace files. docs/reference/debugger.md describes the format. */
import { DamagedFileError, parseJson } from '../codec/parse-edited-json.js';
import { joinMessages, splitMessages } from '../link/frames.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import type { NoticeWithBody, Process, RecordedNotice } from './protocol.js';
import { fromSavedRows } from './legacy-rows-file.js';

export interface Trace {
  processes: Process[];
  dropped: number;
  notices: readonly NoticeWithBody[];
}

const TRACE_MARKER = 'electron-redux-comm';
const FORMAT = 1;

/**
 * Writes one notice per line, with its messages as JSON, so that a person can search and copy them.
 */
export function writeTrace({ processes, dropped, notices }: Trace): string {
  const head = JSON.stringify({ trace: TRACE_MARKER, format: FORMAT, dropped, processes }).slice(
    0,
    -1,
  );
  const lines = notices.map(([notice, body]) => {
    const texts = notice.kind === 'answer' ? [body] : body ? splitMessages(body) : [];
    return `${JSON.stringify(notice).slice(0, -1)},"messages":[${texts.map(asJson).join()}]}`;
  });
  return `${head},"events":[\n${lines.join(',\n')}\n]}\n`;
}

/** A page may have sent anything. Text that is not valid JSON is written as a JSON string. */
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
    throw thrown instanceof DamagedFileError ? new Error(`${what}: ${thrown.message}`) : thrown;
  }
  const file = isPlainObject(json) ? json : {};
  const isLegacyRows = file.trace === undefined && Array.isArray(file.entries) && 'dropped' in file;
  if (!isLegacyRows && file.trace !== TRACE_MARKER)
    throw new Error(`this is JSON, but no trace of ${TRACE_MARKER}`);
  if (!isLegacyRows && file.format !== FORMAT) {
    throw new Error(
      `this trace has format ${JSON.stringify(file.format)}; a newer ${TRACE_MARKER} may open it`,
    );
  }
  const { events, processes, dropped } = isLegacyRows ? fromSavedRows(file) : file;
  check(Number.isInteger(dropped), '"dropped"');
  check(Array.isArray(processes) && processes.every(isProcess), '"processes"');
  check(Array.isArray(events), '"events"');
  return { processes, dropped: dropped as number, notices: events.map(readEvent) };
}

function check(isValid: boolean, what: string): asserts isValid {
  if (!isValid) throw new Error(`this trace is damaged: ${what} is malformed`);
}

const areStrings = (...values: unknown[]): boolean =>
  values.every((value) => typeof value === 'string');

const isProcess = (value: unknown): value is Process =>
  isPlainObject(value) &&
  areStrings(value.name, value.storeName) &&
  (value.permissions === undefined || arePermissions(value.permissions));

function arePermissions(value: unknown): boolean {
  if (!isPlainObject(value)) return false;
  const {
    read = {},
    dispatch = true,
    shared = {},
    limits = {},
    actions = [],
    actionTypes = [],
    calls = [],
    peers = [],
  } = value;
  return (
    isPlainObject(read) &&
    dispatch === true &&
    isPlainObject(shared) &&
    isPlainObject(limits) &&
    [actions, actionTypes, calls, peers, Object.values(shared)].every(
      (list) => Array.isArray(list) && list.every((item) => typeof item === 'string'),
    )
  );
}

/** Whether `value` is `undefined`, or an object that has a string under each of these keys. */
const isAbsentOrHasStrings = (value: unknown, ...keys: string[]): boolean =>
  value === undefined || (isPlainObject(value) && areStrings(...keys.map((key) => value[key])));

function isNotice(event: PlainObject): boolean {
  const { name, from, to, topic, outcome, error } = event;
  const kind = event.kind as RecordedNotice['kind'];
  switch (kind) {
    case 'answer':
      return areStrings(from);
    case 'parcel':
      return hasValidCommonFields(event) && areStrings(from, to, topic, outcome);
    case 'error':
      return hasValidCommonFields(event) && !!error && areStrings(name);
    case 'joined': {
      const { reauthorized = {} } = event;
      const isValid =
        isPlainObject(reauthorized) && Object.values(reauthorized).every(arePermissions);
      return isValid && hasValidCommonFields(event) && areStrings(name);
    }
    case 'left':
    case 'journal':
      return hasValidCommonFields(event) && areStrings(name);
    default:
      ignoreUnknownKind(kind);
      return false;
  }
}

/** Checks the timestamp of a recorded event, and those optional fields that the event has. */
function hasValidCommonFields(event: PlainObject): boolean {
  const { error, time, steady, why = '' } = event;
  const { problem, call } = (event.saved ?? {}) as { problem?: unknown; call?: PlainObject };
  const numbers = [event.fullSize, event.offset, event.count, event.serial, call?.durationMs];
  return (
    [time, steady, ...numbers.map((each) => each ?? 0)].every(Number.isFinite) &&
    isAbsentOrHasStrings(error, 'code', 'message') &&
    isAbsentOrHasStrings(event.saved, 'title') &&
    isAbsentOrHasStrings(problem, 'status', 'reason') &&
    isAbsentOrHasStrings(call, 'outcome') &&
    areStrings(why, call?.reason ?? '')
  );
}

function readEvent(event: unknown, index: number): NoticeWithBody {
  check(
    isPlainObject(event) && Array.isArray(event.messages) && isNotice(event),
    `event ${index + 1}`,
  );
  const { messages, ...notice } = event as PlainObject & { messages: unknown[] };
  const texts = messages.map((message) => JSON.stringify(message));
  const body =
    notice.kind === 'answer' ? (texts[0] ?? '') : texts.length > 0 ? joinMessages(texts) : '';
  return [notice as RecordedNotice, body];
}
