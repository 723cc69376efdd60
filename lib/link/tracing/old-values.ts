/** The values that a patch overwrites, so that the debugger can show each change's before and after. */
import { encode } from '../../codec/encode.js';
import { minEncodedLength } from '../../patch/compact-for-sending.js';
import { MAX_VALUE_DEPTH } from '../../patch/diff.js';
import { SPLICE } from '../../patch/format.js';
import { changedPathsOf, type Difference } from '../../patch/walk.js';
import { ABSENT } from '../../values/container-kinds.js';
import { formatPath } from '../../values/error-text.js';
import type { Why } from '../protocol.js';

const MAX_OLD_VALUES = 20;
const MAX_OLD_VALUE_LENGTH = 2000;

export function oldValuesOf(difference: Difference | undefined): Why['was'] {
  if (!difference) return undefined;
  const was: Why['was'] = [];
  for (const { keys, before, patch } of changedPathsOf(difference, MAX_OLD_VALUES)) {
    const isText = patch?.[0] === SPLICE && typeof before === 'string';
    const old = isText
      ? before.slice(patch[2] as number, before.length - (patch[3] as number))
      : before;
    try {
      const path = formatPath(keys).slice(0, MAX_OLD_VALUE_LENGTH);
      if (old === ABSENT) was.push([path, null]);
      else if (minEncodedLength(old, MAX_OLD_VALUE_LENGTH) < MAX_OLD_VALUE_LENGTH)
        was.push([path, encode(old, MAX_VALUE_DEPTH)]);
    } catch {
      // The old value is not serializable, so it was never sent. Leave it out.
    }
  }
  return was;
}
