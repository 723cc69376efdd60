/** Answers questions about a JSON text without parsing it, since parsing can take far more memory. */

/** Calls `visit` at each opening bracket, and at each comma of the outermost container, until `visit` returns true. */
function scan(json: string, visit: (depth: number, at: number) => boolean | void): boolean {
  for (let at = 0, depth = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === 34 /* " */) {
      at = endOfString(json, at);
    } else if ((code | 32) === 123 /* [ or { */) {
      if (visit(++depth, at)) return true;
    } else if ((code | 32) === 125 /* ] or } */) {
      depth--;
    } else if (code === 44 /* , */ && depth === 1) {
      visit(depth, at);
    }
  }
  return false;
}

function endOfString(json: string, start: number): number {
  for (let end = start; (end = json.indexOf('"', end + 1)) >= 0;) {
    let backslashes = 0;
    while (json.charCodeAt(end - 1 - backslashes) === 92) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return json.length;
}

export const isNestedDeeper = (json: string, limit: number): boolean =>
  scan(json, (depth) => depth > limit);

/**
 * The messages that a receiver will find in a body. Unlike `splitMessages`, this does not trust the
 * sender to have put a separator between messages, and nowhere else.
 */
export function scanMessages(body: string): string[] {
  const items = body.trim();
  const ends: number[] = [];
  scan(items, (_, at) => void (items[at] === ',' && ends.push(at)));
  ends.push(items.length - 1);
  return ends.map((end, index) => items.slice((ends[index - 1] ?? 0) + 1, end).trim());
}
