import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { app } from 'electron';
import { serve } from 'electron-redux-comm/rpc';
import type { ExportedArticle, Exporter } from '../common/exporter';

const BATCH = 25;
/** The writing itself is over in a blink. This leaves time to watch the bar, and to cancel. */
const PAUSE_MS = 40;

const toMarkdown = ({ title, author, body }: ExportedArticle): string =>
  `# ${title || 'Untitled'}\n\nBy ${author}\n\n${body}\n\n`;

export function serveExporter(): void {
  serve<Exporter>(
    {
      async exportArticles(articles) {
        const folder = join(app.getPath('userData'), 'exports');
        const path = join(folder, `articles-${Date.now()}.md`);
        await mkdir(folder, { recursive: true });
        const file = await open(path, 'wx');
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
          await rm(path);
          throw error;
        } finally {
          await file.close();
        }
        return path;
      },
    },
    { from: 'desk' },
  );
}
