const { readFileSync } = require('node:fs');

/**
 * The file name that a Markdown page gives to a code block, if any. The name stands in bold code on
 * a line of its own, followed by a blank line and the fence.
 *
 * @param {string} page The page's path.
 * @param {number} line The line on which the code starts, counted from 1.
 */
function fileNameAbove(page, line) {
  const lines = readFileSync(page, 'utf8').split(/\r?\n/);
  return /^\*\*`(.+)`\*\*$/.exec(lines[line - 4] ?? '')?.[1];
}

module.exports = { fileNameAbove };
