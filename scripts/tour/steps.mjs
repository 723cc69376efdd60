// Each step acts in one window, waits for the effect in another, and reports what it read there.
const HEADLINE = 'Three windows, one newsroom';

const button = (page, name) => page.getByRole('button', { name });
const headlineOf = (reader) => reader.getByRole('heading', { level: 1 });
const titlesOf = (dashboard) => dashboard.getByLabel('Latest titles').getByRole('listitem');

/** Waits until an element contains `text`, and resolves to all of its text. */
const shown = (locator, text) => locator.filter({ hasText: text }).first().textContent();

/** Runs in a page: how much of the newsroom its store holds. */
function describeHoldings() {
  const { Newsroom } = globalThis.store.getState();
  const count = (number) => number.toLocaleString('en');
  const [articles, authors] = ['articles', 'authors'].map((key) => count(Newsroom.get(key).size));
  return `articles: ${articles}, authors: ${authors}, bytes as JSON: ${count(JSON.stringify(Newsroom).length)}`;
}

export const STEPS = [
  {
    title: 'The reader follows only the selected article and its author.',
    metered: false,
    async play({ desk, reader, dashboard }) {
      await headlineOf(reader).waitFor();
      await titlesOf(dashboard).first().waitFor();
      return [
        `desk holds     ${await desk.evaluate(describeHoldings)}`,
        `reader holds   ${await reader.evaluate(describeHoldings)}`,
      ];
    },
  },
  {
    title: 'The desk selects another article.',
    async play({ desk, reader }) {
      const row = desk.getByLabel('Articles').getByRole('button').nth(2);
      await row.click();
      const title = await shown(headlineOf(reader), await row.locator('strong').textContent());
      const author = await reader.locator('address strong').textContent();
      return [`desk -> reader      patch: "${title}", by ${author}`];
    },
  },
  {
    title: 'The desk rewrites the headline.',
    async play({ desk, reader }) {
      await desk.getByLabel('Headline').fill(HEADLINE);
      return [`desk -> reader      patch: "${await shown(headlineOf(reader), HEADLINE)}"`];
    },
  },
  {
    title: 'The reader likes it, with a Global Action.',
    async play({ desk, reader }) {
      const likes = reader.getByLabel('Likes');
      const before = Number(await likes.textContent());
      await button(reader, 'Like').click();
      const after = await shown(likes, String(before + 1));
      return [
        `reader -> desk      action: ${await shown(desk.locator('footer code'), 'LIKED')}`,
        `desk -> reader      patch: likes go from ${before} to ${after}`,
      ];
    },
  },
  {
    title: 'The desk saves. The dashboard subscribes to that action.',
    async play({ desk, dashboard }) {
      await button(desk, /^Save$/).click();
      const type = await shown(dashboard.locator('footer code'), 'SAVED');
      const count = await dashboard.getByLabel('Save count').textContent();
      return [`desk -> dashboard   action: ${type}, which makes ${count} so far`];
    },
  },
  {
    title: 'The dashboard changes its filter, to follow that author.',
    async play({ desk, dashboard }) {
      const label = await desk.getByLabel('Author').inputValue();
      await dashboard.getByLabel('Author').selectOption({ label });
      await shown(titlesOf(dashboard), HEADLINE);
      const titles = await titlesOf(dashboard).locator('span').allTextContents();
      return [
        `dashboard -> desk   filter: the latest titles by ${label}`,
        `desk -> dashboard   snapshot: "${titles[0]}" and ${titles.length - 1} more`,
      ];
    },
  },
  {
    title: 'The reader adds a to-do, in a store that every window may write.',
    async play({ reader, dashboard }) {
      await button(reader, 'Follow up').click();
      const task = await shown(dashboard.getByLabel('To do').locator('label'), HEADLINE);
      return [`reader -> all       write: "${task}"`];
    },
  },
  {
    title: 'The dashboard chooses a theme, which is a synced slice.',
    async play({ desk, dashboard }) {
      await button(dashboard, 'Theme').click();
      await button(desk, 'Theme: light').waitFor();
      const theme = await desk.evaluate(() => globalThis.store.getState().Theme);
      return [`dashboard -> all    action: the desk's theme is now ${theme}`];
    },
  },
  {
    title: 'The desk calls a utility process to export that author’s articles.',
    async play({ desk }) {
      await desk.getByLabel('Search').fill(await desk.getByLabel('Author').inputValue());
      await button(desk, 'Export').click();
      const outcome = await shown(desk.getByLabel('Export').getByRole('status'), 'Exported');
      await desk.getByLabel('Search').clear();
      return [`desk -> exporter    call: exportArticles(), then "${outcome}"`];
    },
  },
  {
    title: 'The desk is moved away. "Tile windows" puts it back, through main’s state.',
    async play({ desk }) {
      const home = await desk.evaluate(() => globalThis.screenX);
      await desk.evaluate(() => globalThis.moveBy(120, 0));
      await desk.waitForFunction((x) => globalThis.screenX !== x, home);
      const away = await desk.evaluate(() => globalThis.screenX);
      await button(desk, 'Tile windows').click();
      await desk.waitForFunction((x) => globalThis.screenX === x, home);
      return [`desk -> main        action: the desk goes from x = ${away} to x = ${home}`];
    },
  },
  {
    title: 'The reader reloads, and catches up by itself.',
    async play({ reader }) {
      await reader.reload();
      return [`desk -> reader      snapshot: "${await shown(headlineOf(reader), HEADLINE)}"`];
    },
  },
];
