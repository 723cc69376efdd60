import { join } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'electron-vite';

const html = (name: string) => join(import.meta.dirname, 'src/renderer', `${name}.html`);

// There is no preload to build: main calls `installPreload()`.
export default defineConfig({
  main: {},
  renderer: {
    plugins: [react()],
    build: { rolldownOptions: { input: { library: html('library'), note: html('note') } } },
  },
});
