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

/** What went wrong, as plain data: the payload of `COMM_ERROR`, and what `onError` gets. */
export interface CommErrorPayload {
  code: ErrorCode;
  message: string;
  /** Where the refused value or rule is, such as `payload.user.callback`. */
  path?: string;
  /** The window that was to be reached. */
  target?: string;
  /** The window that sent what was refused. */
  source?: string;
  /** The actions concerned, in order: whole where they were at hand, else only their types. */
  actions?: { type: string; [field: string]: unknown }[];
  /** `'unknown'` when the target died before it acknowledged them. */
  delivered?: 'no' | 'unknown';
}

export type ErrorHandler = (error: CommErrorPayload) => void;
export type ErrorDetails = Omit<CommErrorPayload, 'code' | 'message'>;

const BRAND = Symbol.for('electron-redux-comm/error');

/** What the library throws or rejects with. It has the fields of a `CommErrorPayload`. */
export class CommError extends Error implements CommErrorPayload {
  declare readonly code: ErrorCode;
  declare readonly path?: string;
  declare readonly target?: string;
  declare readonly source?: string;
  declare readonly actions?: CommErrorPayload['actions'];
  declare readonly delivered?: CommErrorPayload['delivered'];

  constructor(code: ErrorCode, message: string, details: ErrorDetails & { cause?: unknown } = {}) {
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

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Partial<Error> | undefined)?.message ?? thrown);
  } catch {
    return 'an error that cannot be shown';
  }
}

/** A thrown value as a payload. Anything but a `CommError` gets the code `otherwise`. */
export function toPayload(thrown: unknown, otherwise: ErrorCode, context = ''): CommErrorPayload {
  const message = context + messageOf(thrown);
  if (!(thrown instanceof CommError)) return { code: otherwise, message };
  return { code: thrown.code, message, ...(thrown.path !== undefined && { path: thrown.path }) };
}

/** Hands an error to the app's handler, or to the console if there is none or it throws. */
export function notify(onError: ErrorHandler | undefined, error: CommErrorPayload): void {
  try {
    if (onError) return onError(error);
  } catch (thrown) {
    console.error('[electron-redux-comm] onError threw:', thrown);
  }
  console.error('%s', `[electron-redux-comm] ${error.code}: ${error.message}`, error);
}
