import type { ElectronApplication, Page } from 'playwright-core';

/** Runs in a page. An observer is called before the next paint, so it misses no frame. */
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

/** From their next load on, all pages keep each text that their `#root` has had. */
export async function recordCommits(electron: ElectronApplication): Promise<void> {
  await electron.context().addInitScript(record);
}

/** Those since the page loaded, or since the last call. */
export async function takeCommits(page: Page): Promise<string[]> {
  const commits = await page.evaluate<string[] | undefined>('window.commits?.splice(0)');
  if (!commits) throw new Error(`Recording did not start before the scripts of ${page.url()}.`);
  return commits;
}
