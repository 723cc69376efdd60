/** Turns a failure inside the encoder into an error that has the path of the part at fault. */
import { CommError, messageOf, type ErrorCode } from '../errors.js';
import { formatPath } from '../values/error-text.js';

/**
 * Thrown inside the encoder, and converted to a `CommError` at the top. Each container adds its key
 * as the stack unwinds, so a successful encoding spends no time on tracking the path.
 */
export class EncodeFailure {
  private readonly segments: [container: unknown, key: unknown][] = [];

  constructor(
    private readonly reason: string,
    private readonly code: ErrorCode = 'INVALID_MESSAGE',
  ) {}

  static from(thrown: unknown): EncodeFailure {
    return thrown instanceof EncodeFailure
      ? thrown
      : new EncodeFailure(`reading it threw: ${messageOf(thrown)}`);
  }

  addParent(container: unknown, key: unknown): this {
    this.segments.unshift([container, key]);
    return this;
  }

  /**
   * Puts a class instance in the path in place of the data that its codec returned. A codec returns
   * new data on every call, so a cycle can be recognized only by the instance.
   */
  attributeToInstance(data: unknown, instance: object): this {
    const [segment] = this.segments;
    if (segment && segment[0] === data) segment[0] = instance;
    return this;
  }

  /**
   * The encoder does not look for cycles, so a cycle fails as nesting that is too deep. It is
   * recognized here, by a path that passes through the same container twice.
   */
  toError(): CommError {
    const containers = this.segments.map(([container]) => container);
    const cycleAt = containers.findIndex((container, at) => containers.indexOf(container) < at);
    const keys = this.segments.slice(0, cycleAt < 0 ? undefined : cycleAt).map(([, key]) => key);
    const path = formatPath(keys);
    const reason = cycleAt < 0 ? this.reason : 'a cycle cannot be sent';
    const code = cycleAt < 0 ? this.code : 'INVALID_MESSAGE';
    const error = new CommError(code, path ? `${path}: ${reason}` : reason, { path });
    failedKeys.set(error, keys);
    return error;
  }
}

/** No single part is at fault, so the error has no path. */
export class TooLong extends EncodeFailure {
  constructor(limit: number) {
    super(`a message is over the limit of ${limit} (messageBytes)`, 'LIMIT_EXCEEDED');
  }

  override addParent(): this {
    return this;
  }
}

const failedKeys = new WeakMap<object, readonly unknown[]>();

/** The keys of the `path` in an error from the encoder. Empty for any other error. */
export const keysOfFailure = (thrown: unknown): readonly unknown[] =>
  failedKeys.get(thrown as object) ?? [];
