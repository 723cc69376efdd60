/** Binary values, as base64. */
import { builtInOf, classNameOf } from '../values/kinds.js';

const VIEWS = /^((Big)?(Ui|I)nt\d+(Clamped)?Array|Float\d+Array|DataView)$/;
const CHUNK = 8192;

type Binary = ArrayBuffer | ArrayBufferView;

export function isBytes(value: object): value is Binary {
  const builtIn = builtInOf(value);
  if (builtIn === 'ArrayBuffer') return true;
  return ArrayBuffer.isView(value) && (!!builtIn || classNameOf(value) === 'Buffer');
}

export const bytesOf = (value: Binary): Uint8Array =>
  ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);

export function isSameBytes(a: Binary, b: Binary): boolean {
  if (a.byteLength !== b.byteLength) return false;
  const [x, y] = [bytesOf(a), bytesOf(b)];
  for (let at = 0; at < x.length; at++) if (x[at] !== y[at]) return false;
  return true;
}

export function toBase64(value: Binary): string {
  const bytes = bytesOf(value);
  let binary = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    binary += String.fromCharCode.apply(null, bytes.subarray(start, start + CHUNK) as never);
  }
  return btoa(binary);
}

export function fromBase64(className: string, base64: string): ArrayBuffer | ArrayBufferView {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return viewOf(className, bytes);
}

/** A value of this class, over all of a buffer. */
export function viewOf(className: string, bytes: Uint8Array<ArrayBuffer>): Binary {
  if (className === 'ArrayBuffer') return bytes.buffer;

  const View = VIEWS.test(className) && globalThis[className as 'DataView'];
  if (!View) throw new Error(`this process has no binary type "${className}"`);
  return new View(bytes.buffer);
}
