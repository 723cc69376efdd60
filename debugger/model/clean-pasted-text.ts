/** Undoes what chats, documents and the code around it do to a value. Every line stays where it was. */

export const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
export const STRING = String.raw`"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;

/** What a text is pasted as. */
export type Role = 'filter' | 'action' | 'state';

export const INVISIBLE = /[\u200b\u2060\ufeff]/;

const DEBRIS = new RegExp(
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

/** Without fences, imports and invisible characters between its words, and with straight quotes. */
export function clean(source: string): string {
  return source.replace(DEBRIS, (match: string, ...rest) => {
    const { gone, double, single } = rest.at(-1) as Partial<Record<string, string>>;
    if (gone) return lineBreaks(gone);
    const quoted = double ?? single;
    return quoted === undefined ? match : JSON.stringify(quoted);
  });
}

/** What stands before such a value in code. */
const LEADS: Record<Role, string> = {
  filter: String.raw`(?:filterState|subscribeToWindowState|useWindowState)\([^,{]*,|validateFilter\(|stateFilter\s*[:=]`,
  action: String.raw`(?:makeGlobalAction|sendAction|dispatch|put)\(`,
  state: String.raw`(?:const|let|var)\s[^={]*=`,
};

/** The first value of this role in some code, if there is one. */
export function extract(code: string, role: Role): string | undefined {
  const tokens = new RegExp(
    String.raw`${COMMENT}|${STRING}|(?<lead>(?:${LEADS[role]})\s*(?=\{))|[{}]`,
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
