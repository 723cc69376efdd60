/**
 * Prepares text that was pasted from a chat, a document or source code for parsing. Line breaks are
 * preserved, so that an error's line number matches the original text.
 */

export const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
export const STRING = String.raw`"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;

/** What the pasted text is meant to be. */
export type ValueRole = 'filter' | 'action' | 'state';

export const INVISIBLE = /[\u200b\u2060\ufeff]/;

/** Also matches comments and strings, so that what is inside them is left alone. */
const PASTE_ARTIFACTS = new RegExp(
  [
    String.raw`(?<gone>^[ \t]*(?:\x60{3,}|~{3,}).*$|^[ \t]*import\s[^;'"]*?(?:${STRING});?|[\u200b-\u200f\u2060\ufeff])`,
    COMMENT,
    STRING,
    '`[^`\\n]*`',
    String.raw`[“„](?<double>[^“”\n]*)[”“]`,
    String.raw`[‘’](?<single>(?:[^‘’\n]|’(?=\p{L}))*)’`,
  ].join('|'),
  'gmu',
);

export const lineBreaks = (text: string): string => text.replace(/[^\n]/g, '');

/**
 * Removes Markdown fences, imports and invisible characters outside strings. Straightens curly
 * quotes.
 */
export function cleanPastedText(source: string): string {
  return source.replace(PASTE_ARTIFACTS, (match: string, ...rest) => {
    const { gone, double, single } = rest.at(-1) as Partial<Record<string, string>>;
    if (gone) return lineBreaks(gone);
    const quoted = double ?? single;
    return quoted === undefined ? match : JSON.stringify(quoted);
  });
}

/** The code that typically precedes a value of each role, such as `dispatch(` before an action. */
const VALUE_PREFIXES: Record<ValueRole, string> = {
  filter: String.raw`(?:filterState|subscribeToWindowState|useWindowState)\([^,{]*,|validateFilter\(|stateFilter\s*[:=]`,
  action: String.raw`(?:makeGlobalAction|sendAction|dispatch|put)\(`,
  state: String.raw`(?:const|let|var)\s[^={]*=`,
};

/** Finds the first object literal of this role in a piece of code. */
export function extractValue(code: string, role: ValueRole): string | undefined {
  const tokens = new RegExp(
    String.raw`${COMMENT}|${STRING}|(?<lead>(?:${VALUE_PREFIXES[role]})\s*(?=\{))|[{}]`,
    'g',
  );
  let [start, depth] = [-1, 0];
  for (const { 0: token, index, groups } of code.matchAll(tokens)) {
    if (start < 0) start = groups!.lead ? index + token.length : -1;
    else if (token === '{') depth++;
    else if (token === '}' && --depth === 0)
      return lineBreaks(code.slice(0, start)) + code.slice(start, index + 1);
  }
  return undefined;
}
