/** Helpers for binary values: ArrayBuffers, typed arrays, DataViews and Node's Buffers. */
import { builtInOf, classNameOf } from '../values/container-kinds.js';

const VIEWS = /^((Big)?(Ui|I)nt\d+(Clamped)?Array|Float\d+Array|DataView)$/;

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

/** Wraps the whole buffer of `bytes` in the binary class with this name. */
export function viewOf(className: string, bytes: Uint8Array<ArrayBuffer>): Binary {
  if (className === 'ArrayBuffer') return bytes.buffer;

  const View = VIEWS.test(className) && globalThis[className as 'DataView'];
  if (!View) throw new Error(`this process has no binary type "${className}"`);
  return new View(bytes.buffer);
}
