// A process that is killed cannot tidy up. So a file gets its real name only when it is whole, and
// the next process removes the others.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';

const UNFINISHED = '.md.part';

export async function choosePaths(
  folder: string,
): Promise<{ unfinished: string; finished: string }> {
  await mkdir(folder, { recursive: true });
  const stem = join(folder, `articles-${Date.now()}`);
  return { unfinished: stem + UNFINISHED, finished: `${stem}.md` };
}

export function removeUnfinished(folder: string): void {
  if (!existsSync(folder)) return;
  for (const name of readdirSync(folder)) {
    if (name.endsWith(UNFINISHED)) rmSync(join(folder, name), { force: true });
  }
}
