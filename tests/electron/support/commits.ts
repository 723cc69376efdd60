import type { ElectronApplication, Page } from 'playwright-core';

/**
 * Runs in a page, and records each text that it renders. A MutationObserver is called before the
 * next paint, so no frame is missed.
 */
function record(): void {
  if (document.scripts.length > 0) return;
  const commits: string[] = [];
  Object.assign(window, { commits });
  new MutationObserver(() => {
    const root = document.getElementById('root');
    if (!root?.hasChildNodes()) return;
    const values = Array.from(root.querySelectorAll('input'), (input) => input.value);
    commits.push([...values, root.textContent].join('\n'));
  }).observe(document, { subtree: true, childList: true, characterData: true, attributes: true });
}

/** From their next load on, all pages record each text that their `#root` element shows. */
export async function recordCommits(electron: ElectronApplication): Promise<void> {
  await electron.context().addInitScript(record);
}

/** Returns the texts recorded since the page loaded, or since the last call. */
export async function takeCommits(page: Page): Promise<string[]> {
  const commits = await page.evaluate<string[] | undefined>('window.commits?.splice(0)');
  if (!commits) throw new Error(`Recording did not start before the scripts of ${page.url()}.`);
  return commits;
}
