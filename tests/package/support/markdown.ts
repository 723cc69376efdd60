import { readFileSync } from 'node:fs';
import MarkdownIt from 'markdown-it';

export interface CodeBlock {
  language: string;
  code: string;
  /** The page's line on which the code starts. */
  line: number;
}

const markdown = new MarkdownIt({ html: true });

/** Extracts the code blocks, links and heading anchors of a Markdown page. */
export function readPage(path: string) {
  const blocks = markdown.parse(readFileSync(path, 'utf8'), {});
  const tokens = blocks.flatMap((token) => [token, ...(token.children ?? [])]);

  const codeBlocks: CodeBlock[] = blocks
    .filter(({ type }) => type === 'fence')
    .map(({ info, content, map }) => ({
      language: info.split(' ')[0]!,
      code: content,
      line: map![0] + 2,
    }));

  const links = tokens.flatMap((token) => {
    if (token.type.startsWith('html_')) {
      return [...token.content.matchAll(/\b(?:href|src|srcset)="([^"]*)"/g)].map(([, to]) => to!);
    }
    const target = token.attrGet('href') ?? token.attrGet('src');
    return target === null ? [] : [String(target)];
  });

  const anchors = blocks
    .filter((_token, index) => blocks[index - 1]?.type === 'heading_open')
    .map(({ children }) => anchorOf(children!.map(({ content }) => content).join('')));

  return { codeBlocks, links, anchors };
}

/** The anchor that GitHub generates for a heading. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
}
