/** The library's error codes, its error class, and helpers that report an error to the app. */

/** The kind of a failure. It is the `code` of a `CommError` and of a `CommErrorPayload`. */
export type ErrorCode =
  | 'ABORTED'
  | 'DECRYPT_FAILED'
  | 'DISPATCH_FAILED'
  | 'FILE_DAMAGED'
  | 'FILE_IN_USE'
  | 'HANDLER_EXEC_ERROR'
  | 'INVALID_ARGUMENT'
  | 'INVALID_FILTER'
  | 'INVALID_MESSAGE'
  | 'INVALID_OPTION'
  | 'LIMIT_EXCEEDED'
  | 'LOAD_FAILED'
  | 'MERGE_CONFLICT'
  | 'METHOD_NOT_FOUND'
  | 'NAME_TAKEN'
  | 'NOT_ALLOWED'
  | 'NO_ENHANCER'
  | 'NO_KEYRING'
  | 'NO_MAIN_STORE'
  | 'NO_PRELOAD'
  | 'NO_REDUCER'
  | 'NO_ROUTER'
  | 'NO_SAGA'
  | 'PEER_GONE'
  | 'PEER_NOT_FOUND'
  | 'PLAINTEXT_COPY'
  | 'SAVE_FAILED'
  | 'STATE_MISMATCH'
  | 'STORE_REPLACED'
  | 'TIMEOUT'
  | 'UNSYNCED_CHANGE'
  | 'WRITE_LOST'
  | 'WRONG_PROCESS';

/** An error as plain data. It is the payload of `COMM_ERROR` and the argument of `onError`. */
export interface CommErrorPayload {
  /** The kind of failure. Compare this in your code, and not the `message`. */
  code: ErrorCode;
  /** An explanation for the developer. */
  message: string;
  /** The location of the rejected value or filter rule, such as `payload.user.callback`. */
  path?: string;
  /** The window that the message was addressed to. */
  target?: string;
  /** The window that sent the rejected message. */
  source?: string;
  /**
   * The affected actions, in order. An action that was not available in full has only its `type`.
   */
  actions?: { type: string; [field: string]: unknown }[];
  /** Whether the actions arrived. `'unknown'` if the target died before acknowledging them. */
  delivered?: 'no' | 'unknown';
}

export type ErrorHandler = (error: CommErrorPayload) => void;
export type ErrorDetails = Omit<CommErrorPayload, 'code' | 'message'>;

const BRAND = Symbol.for('electron-redux-comm/error');

/**
 * The error that the library throws or rejects with. It has the fields of a `CommErrorPayload`.
 *
 * @example
 * ```ts
 * import { CommError, waitForWindow } from 'electron-redux-comm';
 *
 * try {
 *   await waitForWindow('editor', { timeoutMs: 5000 });
 * } catch (error) {
 *   if (!(error instanceof CommError) || error.code !== 'TIMEOUT') throw error;
 *   console.warn('The editor did not open.');
 * }
 * ```
 */
export class CommError extends Error implements CommErrorPayload {
  declare readonly code: ErrorCode;
  declare readonly path?: string;
  declare readonly target?: string;
  declare readonly source?: string;
  declare readonly actions?: CommErrorPayload['actions'];
  declare readonly delivered?: CommErrorPayload['delivered'];

  constructor(
    code: ErrorCode,
    message: string,
    details: ErrorDetails & {
      /** The error or value that led to this error. */
      cause?: unknown;
    } = {},
  ) {
    super(message);
    Object.assign(this, { code }, details);
  }

  /** Keeps `instanceof` true when both the ESM and the CJS build are loaded. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== CommError) return super[Symbol.hasInstance](value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}
Object.assign(CommError.prototype, { name: 'CommError', [BRAND]: true });

/** The message of a thrown value, which need not be an `Error`. Never throws. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Partial<Error> | undefined)?.message ?? thrown);
  } catch {
    return 'an error that cannot be shown';
  }
}

/**
 * Converts a thrown value to a payload. A `CommError` keeps its code, and any other value gets
 * `fallbackCode`. `context` is put in front of the message.
 */
export function toPayload(
  thrown: unknown,
  fallbackCode: ErrorCode,
  context = '',
): CommErrorPayload {
  const message = context + messageOf(thrown);
  if (!(thrown instanceof CommError)) return { code: fallbackCode, message };
  return { code: thrown.code, message, ...(thrown.path !== undefined && { path: thrown.path }) };
}

/**
 * Reports an error to the app's `onError`. Logs it instead if there is no handler or that throws.
 */
export function notify(onError: ErrorHandler | undefined, error: CommErrorPayload): void {
  try {
    if (onError) return onError(error);
  } catch (thrown) {
    console.error('[electron-redux-comm] onError threw:', thrown);
  }
  console.error('%s', `[electron-redux-comm] ${error.code}: ${error.message}`, error);
}
