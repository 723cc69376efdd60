import type { Entry } from './entries';
import type { Log } from './entry-log';

/** Rows as the pieces of a JSON file, one entry a line. Messages are in the codec's own form. */
export function exportLog({ entries, dropped }: Pick<Log, 'entries' | 'dropped'>): string[] {
  const lines = entries.map((entry, index) => `${index > 0 ? ',' : ''}\n${exportEntry(entry)}`);
  return [`{"dropped":${dropped},"entries":[`, ...lines, '\n]}\n'];
}

function exportEntry({ time, kind, from, to, title, size, problem, call, text }: Entry): string {
  return JSON.stringify({
    time: new Date(time),
    kind,
    from,
    to,
    title,
    size,
    problem,
    call: call && { outcome: call.outcome, durationMs: call.durationMs, reason: call.reason },
    message: text ? parseIfPossible(text) : undefined,
  });
}

function parseIfPossible(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
