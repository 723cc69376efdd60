import { join } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'electron-vite';

const html = (name: string) => join(import.meta.dirname, 'src/renderer', `${name}.html`);

// Each bundle gets a file with the licences of the packages in it.
const license = { fileName: 'licenses.md' };

// electron-vite finds src/main/index.ts and src/preload/index.ts by their names.
export default defineConfig({
  main: { build: { license } },
  preload: {},
  renderer: {
    plugins: [react()],
    build: {
      license,
      rolldownOptions: { input: { library: html('library'), note: html('note') } },
    },
  },
});
