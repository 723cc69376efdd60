/** Runs the app of each page in docs/recipes, from the page's own code. The tests are in recipes/. */
import { readdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { IS_FULL_RUN } from '../package/support/consumer';
import { otherFrameworks } from './recipes/other-frameworks';
import { perWindowUiState } from './recipes/per-window-ui-state';
import { secretsAndLogout } from './recipes/secrets-and-logout';
import { streaming } from './recipes/streaming';
import { untrustedPanel } from './recipes/untrusted-panel';
import { webWorker } from './recipes/web-worker';
import { windowPerDocument } from './recipes/window-per-document';
import { readRecipe, RECIPES_FOLDER } from './support/build-recipe';
import { useRecipe } from './support/recipe';

const SUITES = {
  'other-frameworks.md': otherFrameworks,
  'per-window-ui-state.md': perWindowUiState,
  'secrets-and-logout.md': secretsAndLogout,
  'streaming.md': streaming,
  'untrusted-panel.md': untrustedPanel,
  'web-worker.md': webWorker,
  'window-per-document.md': windowPerDocument,
};

/** The index, and the recipe whose app is examples/notes, which has tests of its own. */
const OTHER_PAGES = ['README.md', 'packaging.md'];

test('every recipe has tests, and each of its code blocks is a file of its app', () => {
  const pages = readdirSync(RECIPES_FOLDER).filter((page) => !OTHER_PAGES.includes(page));
  expect(pages.sort()).toEqual(Object.keys(SUITES));
  for (const page of pages) expect(Object.keys(readRecipe(page))).toContain('src/main/index.ts');
});

if (IS_FULL_RUN) {
  describe.each(Object.entries(SUITES))('%s', (page, suite) => suite(useRecipe(page)));
}
