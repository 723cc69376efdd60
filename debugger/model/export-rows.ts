import type { Entry } from './entries';
import type { Log } from './entry-log';

/**
 * Returns the chunks of a rows file: JSON with one entry per line, and messages as the codec
 * encoded them. `lib/debugger/legacy-rows-file.ts` reads such a file.
 */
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
