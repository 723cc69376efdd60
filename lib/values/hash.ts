/** Fast 32-bit hashes, for comparing values without sending them. They are not cryptographic. */

/** Combines a hash with one more number. */
export function mixHash(hash: number, next: number): number {
  const mixed = Math.imul(hash ^ next, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

export function hashText(text: string): number {
  let hash = mixHash(1, text.length);
  for (let at = 0; at < text.length; at++) hash = mixHash(hash, text.charCodeAt(at));
  return hash;
}
