/**
 * Converts bytes to and from base64, with the platform's own fast functions if it has any: Node's `Buffer`,
 * or the methods of `Uint8Array` since Chromium 140. Other pages use the code here, because `btoa` and
 * `atob` take three times as long.
 */

/** How many bytes are converted at a time, so that a large value needs no large temporary copy. */
export const CHUNK = 3 * 16_384;

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 61; /* = */

interface Tables {
  /** The character code of each base64 digit. */
  codeOf: Uint8Array;
  /** The base64 digit of each character code; -1 for a character outside the alphabet. */
  digitOf: Int8Array;
}

let tables: Tables | undefined;

/** Builds the lookup tables on first use, since most pages never send binary data. */
function getTables(): Tables {
  if (tables) return tables;
  const codeOf = Uint8Array.from(ALPHABET, (letter) => letter.charCodeAt(0));
  const digitOf = Int8Array.from({ length: 256 }, (_, code) => codeOf.indexOf(code));
  return (tables = { codeOf, digitOf });
}

interface NativeBase64 {
  toBase64?(): string;
  setFromBase64?(base64: string): { written: number };
}

/** A bundler's stand-in for `Buffer` is slow, so it does not count. */
const asNodeBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer | undefined =>
  globalThis.process?.versions?.node
    ? globalThis.Buffer?.from(buffer, byteOffset, length)
    : undefined;

export function toBase64(bytes: Uint8Array): string {
  const native = (bytes as NativeBase64).toBase64?.() ?? asNodeBuffer(bytes)?.toString('base64');
  if (native !== undefined) return native;
  const codes = new Uint8Array(Math.ceil(Math.min(bytes.length, CHUNK) / 3) * 4);
  let base64 = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    base64 += textOf(codes.subarray(0, writeCodes(bytes.subarray(start, start + CHUNK), codes)));
  }
  return base64;
}

/** Writes the base64 of `bytes` into `codes`, as character codes. Returns how many it wrote. */
function writeCodes(bytes: Uint8Array, codes: Uint8Array): number {
  const { codeOf } = getTables();
  const { length } = bytes;
  let size = 0;
  for (let at = 0; at < length; at += 3) {
    const second = at + 1 < length ? bytes[at + 1]! : 0;
    const bits = (bytes[at]! << 16) | (second << 8) | (at + 2 < length ? bytes[at + 2]! : 0);
    codes[size++] = codeOf[bits >> 18]!;
    codes[size++] = codeOf[(bits >> 12) & 63]!;
    codes[size++] = codeOf[(bits >> 6) & 63]!;
    codes[size++] = codeOf[bits & 63]!;
  }
  codes.fill(PAD, Math.ceil((length * 4) / 3), size);
  return size;
}

export function fromBase64(base64: unknown): Uint8Array<ArrayBuffer> {
  if (typeof base64 !== 'string' || base64.length % 4 !== 0) throw malformed();
  const end = base64.length - (base64.endsWith('==') ? 2 : base64.endsWith('=') ? 1 : 0);
  const bytes = new Uint8Array(Math.floor((end * 3) / 4));
  const written = writeNatively(base64, bytes);
  if (written === bytes.length && (written > 0 || base64 === '')) return bytes;
  if (written !== undefined) throw malformed();
  const codes = new Uint8Array(Math.min(base64.length, (CHUNK / 3) * 4));
  for (let start = 0; start < end; start += codes.length) {
    const text = base64.slice(start, Math.min(end, start + codes.length));
    copyCodes(text, codes);
    readCodes(codes.fill(ALPHABET.charCodeAt(0), text.length), bytes.subarray((start / 4) * 3));
  }
  return bytes;
}

/**
 * Returns how many bytes were written, or `undefined` if the platform has no decoder. Both decoders skip
 * some characters that are not base64, and then write too few bytes.
 */
function writeNatively(base64: string, bytes: Uint8Array & NativeBase64): number | undefined {
  const buffer = asNodeBuffer(bytes);
  if (!buffer) return bytes.setFromBase64?.(base64).written;
  // `Buffer` also takes the alphabet for URLs, and reads only the low byte of any other character.
  const isLenient =
    base64.includes('-') ||
    base64.includes('_') ||
    globalThis.Buffer.byteLength(base64) !== base64.length;
  return isLenient ? -1 : buffer.write(base64, 'base64');
}

/**
 * Decodes character codes into `bytes`. The bytes that padding would produce lie past the end of
 * `bytes`, where a typed array ignores writes.
 */
function readCodes(codes: Uint8Array, bytes: Uint8Array): void {
  const { digitOf } = getTables();
  for (let at = 0, size = 0; at < codes.length && size < bytes.length; at += 4) {
    const bits =
      (digitOf[codes[at]!]! << 18) |
      (digitOf[codes[at + 1]!]! << 12) |
      (digitOf[codes[at + 2]!]! << 6) |
      digitOf[codes[at + 3]!]!;
    if (bits < 0) throw malformed();
    bytes[size++] = bits >> 16;
    bytes[size++] = bits >> 8;
    bytes[size++] = bits;
  }
}

const malformed = (): Error => new Error('base64 is malformed');

// The two functions below have fallbacks, because Jest's jsdom has neither `TextDecoder` nor
// `TextEncoder`.

const textOf = (codes: Uint8Array): string =>
  globalThis.TextDecoder
    ? new TextDecoder().decode(codes)
    : codes.reduce((text, code) => text + String.fromCharCode(code), '');

function copyCodes(text: string, codes: Uint8Array): void {
  if (!globalThis.TextEncoder) {
    for (let at = 0; at < text.length; at++) codes[at] = Math.min(text.charCodeAt(at), 255);
  } else if (new TextEncoder().encodeInto(text, codes).read !== text.length) {
    throw malformed();
  }
}
