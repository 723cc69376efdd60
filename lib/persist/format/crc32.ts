/** The CRC-32 of zlib. Node has it from 20.15 on, and older Electrons get the same from a table. */
import zlib from 'node:zlib';

let table: Uint32Array | undefined;

export function crc32FromTable(bytes: Uint8Array, previous: number): number {
  table ??= Uint32Array.from({ length: 256 }, (_, remainder) => {
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let crc = ~previous;
  for (const byte of bytes) crc = table[(crc ^ byte) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Continues the checksum `previous` over more bytes. */
export const crc32: (bytes: Uint8Array, previous: number) => number = zlib.crc32 ?? crc32FromTable;
