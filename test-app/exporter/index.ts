// The exporter is a utility process, so its work holds up neither main nor a window. It needs no
// setting up: main/exporter.ts starts it, and gives it its name.
import { open, rename, rm } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { serve } from 'electron-redux-comm/rpc';
import type { ExportedArticle, Exporter } from '../common/exporter';
import { choosePaths, removeUnfinished } from './files';

const BATCH = 25;
/** The writing itself is over in a blink. This leaves time to watch the bar, and to cancel. */
const PAUSE_MS = 40;

const folder = process.argv[2]!;

const toMarkdown = ({ title, author, body }: ExportedArticle): string =>
  `# ${title || 'Untitled'}\n\nBy ${author}\n\n${body}\n\n`;

removeUnfinished(folder);

serve<Exporter>(
  {
    async exportArticles(articles) {
      const { unfinished, finished } = await choosePaths(folder);
      const file = await open(unfinished, 'wx');
      try {
        for (let at = 0; at < articles.length; at += BATCH) {
          await file.appendFile(
            articles
              .slice(at, at + BATCH)
              .map(toMarkdown)
              .join(''),
          );
          this.progress(Math.min(at + BATCH, articles.length));
          // The signal fires when the desk cancels, and also when it closes or reloads.
          await pause(PAUSE_MS, undefined, { signal: this.signal });
        }
      } catch (error) {
        await rm(unfinished);
        throw error;
      } finally {
        await file.close();
      }
      await rename(unfinished, finished);
      return finished;
    },
  },
  { from: 'desk' },
);
