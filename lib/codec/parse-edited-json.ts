/** From the bytes that a person's editor may have saved, to JSON. */
import { describe } from '../values/error-text.js';

/** The file is not what this library writes. */
export class Damage extends Error {
  constructor(problem: string, text?: string, offset = 0) {
    const lines = text?.slice(0, offset).split(/\r\n?|\n/);
    super(lines ? `line ${lines.length}, column ${lines.at(-1)!.length + 1}: ${problem}` : problem);
  }
}

/** JSON starts with an ASCII character, so without a byte-order mark a zero byte tells. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Without its byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw new Damage('this is not UTF-8; save the file as that', text, text.indexOf('\ufffd'));
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    // V8's message does not always say where.
    scanJson(text);
    throw thrown;
  }
}

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON allows none of them in a string
const IN_STRING = /[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/**
 * Calls `onObject` with the bounds of each object, the inner ones first.
 *
 * @throws Damage at the first character that is not JSON, and at a key that its object has twice.
 */
export function scanJson(text: string, onObject?: (start: number, end: number) => void): void {
  const open: number[] = [];
  /** By depth: those of the object that is open there. */
  const keys: Set<string>[] = [];
  let at = 0;

  function skip(pattern: RegExp): boolean {
    pattern.lastIndex = at;
    return pattern.test(text) && (at = pattern.lastIndex) >= 0;
  }
  const take = (mark: string): boolean => skip(SPACE) && text[at] === mark && ++at > 0;

  function fail(wanted: string): never {
    const found = at < text.length ? describe(text[at]) : 'the end of the file';
    throw new Damage(`expected ${wanted}, found ${found}`, text, at);
  }

  function takeString(): boolean {
    if (!take('"')) return false;
    while (skip(IN_STRING));
    if (text[at] !== '"') fail('the rest of a string');
    return ++at > 0;
  }

  function takeKey(): void {
    const start = skip(SPACE) ? at : 0;
    if (!takeString()) fail('a key in double quotes');
    const [key, seen] = [text.slice(start, at), (keys[open.length] ??= new Set())];
    if (seen.has(key)) throw new Damage(`the key ${key} is there twice`, text, start);
    seen.add(key);
    if (!take(':')) fail('":"');
  }

  /** Takes the brackets that end containers here, and returns the one that would end the next. */
  function closeAll(): string | undefined {
    while (open.length > 0) {
      const bracket = text[open.at(-1)!] === '{' ? '}' : ']';
      if (!take(bracket)) return bracket;
      const start = open.pop()!;
      if (bracket === '}') onObject?.(start, at);
    }
    return undefined;
  }

  for (;;) {
    if (text[open.at(-1) ?? -1] === '{') takeKey();
    if (take('{') || take('[')) {
      keys[open.push(at - 1)]?.clear();
      if (skip(SPACE) && text[at] !== '}' && text[at] !== ']') continue;
    } else if (!takeString() && !skip(SCALAR)) {
      fail('a value');
    }
    const bracket = closeAll();
    if (!bracket) break;
    if (!take(',')) fail(`"," or "${bracket}"`);
  }
  if (skip(SPACE) && at < text.length) fail('nothing more');
}
