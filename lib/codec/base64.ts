/**
 * Converts bytes to and from base64. Pages have no `Buffer`, and `btoa` and `atob` take three times
 * as long as this code.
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

export function toBase64(bytes: Uint8Array): string {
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
  const codes = new Uint8Array(Math.min(base64.length, (CHUNK / 3) * 4));
  for (let start = 0; start < end; start += codes.length) {
    const text = base64.slice(start, Math.min(end, start + codes.length));
    copyCodes(text, codes);
    readCodes(codes.fill(ALPHABET.charCodeAt(0), text.length), bytes.subarray((start / 4) * 3));
  }
  return bytes;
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
