const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

const folder = join(__dirname, '../../tests/electron');

/** The test files that cannot run without an X server and a window manager of their own. */
function testsNeedingX11() {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.test.ts'))
    .filter((name) => readFileSync(join(folder, name), 'utf8').includes('useLinuxDesktop('));
}

module.exports = { testsNeedingX11 };
