/** Binary values, as base64. */

const VIEWS = /^((Big)?(Ui|I)nt\d+(Clamped)?Array|Float\d+Array|DataView)$/;
const CHUNK = 8192;

export function toBase64(value: ArrayBuffer | ArrayBufferView): string {
  const bytes = ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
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
  if (className === 'ArrayBuffer') return bytes.buffer;

  const View = VIEWS.test(className) && globalThis[className as 'DataView'];
  if (!View) throw new Error(`this process has no binary type "${className}"`);
  return new View(bytes.buffer);
}
