import { join } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'electron-vite';

const input = {
  library: join(import.meta.dirname, 'src/renderer/library.html'),
  note: join(import.meta.dirname, 'src/renderer/note.html'),
};

// Each bundle gets a file with the licences of the packages in it.
const license = { fileName: 'licenses.md' };

// electron-vite finds src/main/index.ts and src/preload/index.ts by their names.
export default defineConfig({
  main: { build: { license } },
  preload: {},
  renderer: {
    plugins: [react()],
    build: { license, rolldownOptions: { input } },
  },
});
