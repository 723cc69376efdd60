/**
 * For the `default` case of a `switch` over the kinds of a message. The parameter is `never`, so a
 * new kind fails to compile until the `switch` handles it. At run time the case can still be reached,
 * because a page may send anything.
 */

/** Treats a message of an unknown kind as malformed. */
export function rejectUnknownKind(_message: never): never {
  throw new Error('it is malformed');
}

/** Drops a message of an unknown kind. */
export function ignoreUnknownKind(_message: never): void {}
