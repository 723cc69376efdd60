/**
 * Reads a JSON file that a person may have edited. Accepts the encodings that editors save in, and
 * reports errors with a line and column.
 */
import { describe } from '../values/error-text.js';

/**
 * A file's contents are invalid. If `text` is given, the message starts with the line and column.
 */
export class DamagedFileError extends Error {
  constructor(problem: string, text?: string, offset = 0) {
    const lines = text?.slice(0, offset).split(/\r\n?|\n/);
    super(lines ? `line ${lines.length}, column ${lines.at(-1)!.length + 1}: ${problem}` : problem);
  }
}

/**
 * Detects UTF-16 by its byte-order mark, or else by a zero among the first two bytes. JSON starts
 * with an ASCII character, which in UTF-16 has one zero byte.
 */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Decodes a file's bytes as text, without the byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw new DamagedFileError(
      'this is not UTF-8; save the file as that',
      text,
      text.indexOf('\ufffd'),
    );
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    // V8's message does not always give the position, so let the scanner throw a better error.
    scanJson(text);
    throw thrown;
  }
}

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON allows none of them in a string
const IN_STRING = /[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/**
 * Checks that a text is valid JSON. Calls `onObject` with the start and end offset of each object,
 * inner objects first.
 *
 * Throws at the first character that is not valid JSON, and at a duplicate key.
 */
export function scanJson(text: string, onObject?: (start: number, end: number) => void): void {
  /** The offsets of the brackets that have not been closed yet. */
  const openBrackets: number[] = [];
  /** For each depth, the keys seen so far in the object that is open at that depth. */
  const keys: Set<string>[] = [];
  let at = 0;

  function skip(pattern: RegExp): boolean {
    pattern.lastIndex = at;
    return pattern.test(text) && (at = pattern.lastIndex) >= 0;
  }
  const consume = (character: string): boolean => skip(SPACE) && text[at] === character && ++at > 0;

  function fail(expected: string): never {
    const found = at < text.length ? describe(text[at]) : 'the end of the file';
    throw new DamagedFileError(`expected ${expected}, found ${found}`, text, at);
  }

  function consumeString(): boolean {
    if (!consume('"')) return false;
    while (skip(IN_STRING));
    if (text[at] !== '"') fail('the rest of a string');
    return ++at > 0;
  }

  function consumeKey(): void {
    const start = skip(SPACE) ? at : 0;
    if (!consumeString()) fail('a key in double quotes');
    const [key, seen] = [text.slice(start, at), (keys[openBrackets.length] ??= new Set())];
    if (seen.has(key)) throw new DamagedFileError(`the key ${key} is there twice`, text, start);
    seen.add(key);
    if (!consume(':')) fail('":"');
  }

  /**
   * Consumes the closing brackets at this position. Returns the bracket that would close the
   * innermost container that is still open, or `undefined` if none is open.
   */
  function closeAll(): string | undefined {
    while (openBrackets.length > 0) {
      const bracket = text[openBrackets.at(-1)!] === '{' ? '}' : ']';
      if (!consume(bracket)) return bracket;
      const start = openBrackets.pop()!;
      if (bracket === '}') onObject?.(start, at);
    }
    return undefined;
  }

  for (;;) {
    if (text[openBrackets.at(-1) ?? -1] === '{') consumeKey();
    if (consume('{') || consume('[')) {
      keys[openBrackets.push(at - 1)]?.clear();
      if (skip(SPACE) && text[at] !== '}' && text[at] !== ']') continue;
    } else if (!consumeString() && !skip(SCALAR)) {
      fail('a value');
    }
    const bracket = closeAll();
    if (!bracket) break;
    if (!consume(',')) fail(`"," or "${bracket}"`);
  }
  if (skip(SPACE) && at < text.length) fail('nothing more');
}
