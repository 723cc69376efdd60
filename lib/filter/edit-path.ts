/**
 * Applies the commands of an `editPath` string to a path. The commands move a cursor along the path
 * and rename, insert or delete keys. docs/reference/filters.md lists them.
 *
 * @param reject Called with a hint for an unknown command. It must throw.
 */
export function editPath(
  original: readonly string[],
  edit: string,
  reject: (hint: string) => never,
): string[] {
  const commands = edit.split(/(?<!\\)\//).map((command) => command.replaceAll('\\/', '/'));
  const path = [...original];
  let fromStart = edit.startsWith('/');
  let cursor = fromStart ? 0 : path.length - 1;
  if (fromStart) commands.shift();

  const clamp = (): void => {
    cursor = Math.max(0, Math.min(cursor, path.length - 1));
  };
  const nameIn = (command: string): string => command.replace(/^\|/, '');

  for (const [index, command] of commands.entries()) {
    if (command === '=')
      return commands
        .slice(index + 1)
        .filter(Boolean)
        .map(nameIn);
    if (command === '' || command === '?') {
      cursor++;
    } else if (command === '..') {
      cursor--;
    } else if (command === '*') {
      cursor = path.length - 1;
      fromStart = false;
    } else if (command === '-') {
      clamp();
      path.splice(cursor, 1);
      clamp();
    } else if (/^\+./s.test(command)) {
      path.splice(Math.max(0, fromStart ? cursor : cursor + 1), 0, command.slice(1));
      clamp();
      cursor++;
    } else if (/^([-+?*=]|\.\.)/.test(command)) {
      reject(`"${command}" is not a command; for a name that starts so, write "|${command}"`);
    } else {
      clamp();
      path[cursor++] = nameIn(command);
    }
  }
  return path;
}
