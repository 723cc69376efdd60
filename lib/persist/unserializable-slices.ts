/** The slices that hold a value which is not serializable. Each such value is reported once. */
import { CommError, messageOf, type CommErrorPayload, type ErrorHandler } from '../errors.js';
import { WHOLE } from './format/document.js';

export interface UnserializableSlices {
  /** Call it before a new state is encoded. */
  clear(): void;
  add(sliceKey: string, thrown: unknown): void;
  /** The error for the first unserializable slice, if there is any. */
  asError(): CommError | undefined;
  /** Call it when a save has ended. Reports the errors that the previous save did not have. */
  reportNew(): void;
}

export function trackUnserializableSlices(
  file: string,
  report: ErrorHandler,
): UnserializableSlices {
  let current: CommErrorPayload[] = [];
  let reported = new Set<unknown>();
  return {
    clear: () => void (current = []),
    add(sliceKey, thrown) {
      const inner = (thrown as CommError).path;
      const path = [sliceKey === WHOLE ? '' : sliceKey, inner].filter(Boolean).join('.');
      const why = messageOf(thrown)
        .slice(inner ? inner.length + 2 : 0)
        .replace('be sent', 'be saved');
      current.push({ code: 'SAVE_FAILED', message: path ? `${path}: ${why}` : why, path });
    },
    asError: () =>
      current[0] && new CommError('SAVE_FAILED', current[0].message, { path: current[0].path }),
    reportNew() {
      for (const error of current.filter(({ path }) => !reported.has(path))) {
        report({ ...error, message: `one slice is not saved to ${file}: ${error.message}` });
      }
      reported = new Set(current.map(({ path }) => path));
    },
  };
}
