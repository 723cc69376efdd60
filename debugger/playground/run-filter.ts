/** Runs the library's own filter code on what has been typed. */
import { encodeFields } from '../../lib/codec/encode';
import { CommError, messageOf } from '../../lib/errors';
import { filterState, validateFilter } from '../../lib/filter/compile';
import type { AnyStateFilter } from '../../lib/filter/language';
import { MAX_DEPTH } from '../model/decode-with-placeholders';
import { parseLiteral, type Fault, type ParseResult } from '../model/parse-literal';

/** A value, and the length of its encoding. */
export interface Measured {
  value: unknown;
  size: number;
}

const sizeOf = (v: unknown): number =>
  encodeFields({ v }, { depth: MAX_DEPTH, values: Infinity }).length - '{"v":}'.length;

export function measure(value: unknown): ParseResult<Measured> {
  try {
    return { value: { value, size: sizeOf(value) } };
  } catch (thrown) {
    return { fault: { message: messageOf(thrown) } };
  }
}

/** A filter is checked even while there is no state to run it on. */
export function tryFilter(
  text: string,
  state: Measured | undefined,
): ParseResult<Measured | undefined> {
  const parsed = parseLiteral(text);
  if (parsed.fault) return parsed;
  try {
    validateFilter(parsed.value);
    return state
      ? measure(filterState(state.value, parsed.value as AnyStateFilter))
      : { value: state };
  } catch (thrown) {
    return { fault: locate(thrown, text) };
  }
}

/**
 * Finds the line that a filter error refers to. It searches the text for each key of the error's
 * path in turn, and then for the unknown field that the message quotes, if any.
 */
function locate(thrown: unknown, text: string): Fault {
  const message = messageOf(thrown);
  if (!(thrown instanceof CommError) || !thrown.path) return { message };

  const [, field] = /unknown field "([^"]+)"/.exec(message) ?? [];
  const code = text.replace(/^\s*\/\/.*$/gm, (comment) => comment.replace(/./g, ' '));
  const keys = [...code.matchAll(/(?<![\w$])([\w$]+)['"]?\s*:/g)];
  let at = -1;
  for (const wanted of [...thrown.path.split('.'), field]) {
    const next = keys.findIndex(([, key], index) => index > at && key === wanted);
    if (next >= 0) at = next;
  }
  return at < 0
    ? { message }
    : { message, line: text.slice(0, keys[at]!.index).split('\n').length };
}
