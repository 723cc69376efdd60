/** @jest-environment jsdom */
import { CHUNK, fromBase64, toBase64 } from '../../../lib/codec/base64';

// Jest puts Node's `Buffer` into jsdom. A page has none.
globalThis.Buffer = undefined;

test.each([1, CHUNK + 2])('%d bytes survive a round trip where there is no TextEncoder', (size) => {
  expect(globalThis.TextEncoder).toBeUndefined();
  const bytes = Uint8Array.from({ length: size }, (_, at) => at * 7 + 200);
  expect(toBase64(bytes)).toBe(btoa(String.fromCharCode(...bytes)));
  expect(fromBase64(toBase64(bytes))).toEqual(bytes);
});
