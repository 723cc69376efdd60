import { join } from 'node:path';
import { app } from 'electron';

const devServer = app.isPackaged ? undefined : process.env.ELECTRON_RENDERER_URL;

function page(html: string, width: number, height: number) {
  const source = devServer
    ? { url: `${devServer}/${html}` }
    : { file: join(__dirname, '../renderer', html) };
  const webPreferences = { sandbox: true, contextIsolation: true };
  return { ...source, options: { width, height, autoHideMenuBar: true, webPreferences } };
}

/** All that a window may show. An action chooses among these, and cannot give an address. */
export const pages = {
  library: page('library.html', 520, 600),
  note: page('note.html', 560, 440),
};
