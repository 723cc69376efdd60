/** A stack trace shows the app's files and the user's folders, so a restricted window gets none. */
import { TAG_KEY } from '../codec/tags.js';
import { isPlainObject } from '../values/container-kinds.js';

/**
 * Removes the stack traces from the encoded reply to a call. In a failure, every `stack` field goes,
 * because a thrown value may be a registered class or a plain copy of an error. In a result, only an
 * `Error` loses its `stack`, because any other field of that name is the app's own data.
 */
export function withoutStacks(reply: string): string {
  const isFailure = reply.startsWith('{"kind":"failure"');
  if (!reply.includes(isFailure ? '"stack":' : '["Error",')) return reply;
  return JSON.stringify(JSON.parse(reply), (key, value: unknown) => {
    if (isFailure) return key === 'stack' ? undefined : value;
    const [tag, fields] = key === TAG_KEY && Array.isArray(value) ? value : [];
    return tag === 'Error' && isPlainObject(fields)
      ? [tag, { ...fields, stack: undefined }]
      : value;
  });
}
