import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout's top folder, so that scripts work from any directory. */
export const root = fileURLToPath(new URL('..', import.meta.url));

/** Downloads and screenshots. Git ignores it, and it is always safe to delete. */
export const cache = join(root, '.cache');
