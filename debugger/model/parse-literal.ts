/**
 * Parses a value that was typed or copied from code, and formats a filter as code. Nothing is ever
 * evaluated.
 */
import JSON5 from 'json5';
import { revive } from '../../lib/codec/decode';
import { messageOf } from '../../lib/errors';
import { SHAPE_FILTER_KEY } from '../../lib/filter/language';
import { DEFAULT_LIMITS } from '../../lib/link/limits';
import { MAX_DEPTH, registerStandIns } from './decode-with-placeholders';
import {
  cleanPastedText,
  COMMENT,
  extractValue,
  INVISIBLE,
  lineBreaks,
  STRING,
  type ValueRole,
} from './clean-pasted-text';

/** An error in the text that the user typed. Lines count from 1. */
export interface Fault {
  message: string;
  line?: number;
}

export type ParseResult<Value = unknown> = { value: Value; fault?: undefined } | { fault: Fault };

const SPACE_OR_COMMENTS = String.raw`(?:\s|//.*\n|/\*(?:[^*]|\*(?!/))*\*/)*`;

/**
 * Matches TypeScript syntax that JSON5 lacks. Strings and comments are matched too, so that their
 * contents are skipped.
 */
const NON_JSON5_SYNTAX = new RegExp(
  [
    // `export const filter: StateFilter =` or `stateFilter:`, before the value
    String.raw`^(?<lead>${SPACE_OR_COMMENTS})(?<declaration>(?:export\s+)?(?:const|let|var)\s[^={]*=|stateFilter\s*:)`,
    // `as const`, `satisfies StateFilter`, `;` or `,`, after it
    String.raw`(?<=[\]}])(?<ending>(?:\s+(?:as|satisfies)\s+[\w$.<>]+)*\s*[;,]?)(?=${SPACE_OR_COMMENTS}(?://.*)?$)`,
    COMMENT,
    STRING,
    String.raw`(?<marker>\[\s*(?:[\w$]+\.)*SHAPE_FILTER_KEY\s*\])(?=${SPACE_OR_COMMENTS}:)`,
    String.raw`\[\s*(?<computed>${STRING})\s*\](?=${SPACE_OR_COMMENTS}:)`,
    String.raw`(?<![\w$.])(?<number>\d+)(?=${SPACE_OR_COMMENTS}:)`,
    '`(?<template>[^`$\\\\\\n]*)`',
    String.raw`(?<![\w$.])(?<nothing>undefined)(?![\w$]|${SPACE_OR_COMMENTS}:)`,
    String.raw`\s(?<assertion>as\s+const)\b`,
  ].join('|'),
  'g',
);

export function parseLiteral(source: string, role: ValueRole = 'filter'): ParseResult {
  const parsed = readText(source, role);
  return parsed.fault ? parsed : reviveTags(parsed.value);
}

function readText(source: string, role: ValueRole): ParseResult {
  // Try JSON first. JSON5 is a hundred times slower, which is noticeable with a state of several
  // megabytes.
  try {
    if (role === 'state' || !INVISIBLE.test(source)) return { value: JSON.parse(source) };
  } catch {
    // The text is not strict JSON, so it is parsed leniently below.
  }
  const code = cleanPastedText(source);
  if (!code.trim()) return { fault: { message: 'Nothing is written yet.' } };
  const invisible = role !== 'state' && findInvisible(code);
  if (invisible) return { fault: invisible };
  const whole = readCode(code);
  const inside = whole.fault && extractValue(code, role);
  return inside ? readCode(inside) : whole;
}

function readCode(code: string): ParseResult {
  const text = toJson5(code);
  try {
    return { value: JSON5.parse(text) };
  } catch (thrown) {
    const fault = describeSyntaxError(thrown as Json5Error, text);
    const [, key] =
      new RegExp(String.raw`^${SPACE_OR_COMMENTS}([\w$]+|${STRING})\s*:`).exec(text) ?? [];
    const message = `Unexpected "${key?.replace(/^['"]|['"]$/g, '')}". The outer braces are missing: write { ${key}: … }.`;
    return { fault: key ? { ...fault, message } : fault };
  }
}

/**
 * Reports an invisible character inside a string. It would make a name or key that looks right but
 * never matches.
 */
function findInvisible(code: string): Fault | undefined {
  for (const { 0: token, index } of code.matchAll(new RegExp(`${COMMENT}|${STRING}`, 'g'))) {
    const [letter] = (token[0] !== '/' && INVISIBLE.exec(token)) || [];
    if (!letter) continue;
    const hex = letter.charCodeAt(0).toString(16);
    const message = `A string has an invisible character, U+${hex.toUpperCase()}. Type it again; or to keep that, write \\u${hex}.`;
    return { line: code.slice(0, index).split('\n').length, message };
  }
  return undefined;
}

/**
 * A value copied from a trace or a saved state has the codec's tags. This turns them back into
 * Dates, Maps and so on.
 */
function reviveTags(json: unknown): ParseResult {
  try {
    registerStandIns(JSON.stringify(json));
    return { value: revive(json, MAX_DEPTH, { maxValues: DEFAULT_LIMITS.messageBytes }) };
  } catch (thrown) {
    return {
      fault: { message: `A "~" key marks a value such as a Date, but ${messageOf(thrown)}.` },
    };
  }
}

/**
 * Rewrites code as JSON5. Line breaks are preserved, so that an error's line number matches the
 * original text.
 */
function toJson5(source: string): string {
  return source.replace(NON_JSON5_SYNTAX, (match: string, ...rest) => {
    const groups = rest.at(-1) as Partial<Record<string, string>>;
    const { lead, declaration, ending, marker, computed, number, template, assertion } = groups;
    if (groups.nothing) return '{"~":["undefined"]}';
    if (declaration) return lead + lineBreaks(declaration);
    if (ending || assertion) return lineBreaks(match);
    if (template !== undefined) return JSON.stringify(template);
    const key = marker ? JSON.stringify(SHAPE_FILTER_KEY) : number ? `"${number}"` : computed;
    return key ? key + lineBreaks(match) : match;
  });
}

type Json5Error = Error & { lineNumber: number; columnNumber: number };

function describeSyntaxError(
  { message, lineNumber, columnNumber }: Json5Error,
  text: string,
): Fault {
  // When the unexpected character is a line break, JSON5 reports column 0 of the next line.
  const line = columnNumber === 0 ? lineNumber - 1 : lineNumber;
  if (message.includes('end of input')) {
    const lastLine = text.trimEnd().split('\n').length;
    return { line: lastLine, message: 'It ends too soon: a bracket or a quote is not closed.' };
  }
  if (columnNumber === 0) return { line, message: 'A quote is not closed.' };

  const row = text.split('\n')[line - 1] ?? '';
  const [before, rest] = [row.slice(0, columnNumber - 1), row.slice(columnNumber - 1)];
  const name = /[\w$]*$/.exec(before)![0] + /^[\w$]*/.exec(rest)![0];
  const isValue = /^[a-z_$]/i.test(name) && !/^[\w$]*\s*:/.test(rest);
  if (isValue)
    return {
      line,
      message: `"${name}" is not a value. Code is not run here: write the value itself.`,
    };
  if (name) return { line, message: `Unexpected "${name}". Is a comma missing before it?` };
  return { line, message: `Unexpected "${rest.startsWith('...') ? '...' : rest[0]}".` };
}

/** A filter as it would be written in code. */
export function writeFilter(filter: unknown): string {
  return writeValue(filter, '');
}

function writeValue(value: unknown, indent: string): string {
  if (Array.isArray(value)) return `[${value.map((item) => writeValue(item, indent)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON5.stringify(value) ?? 'null';
  const inner = `${indent}  `;
  const lines = Object.entries(value)
    .filter(([, child]) => child !== undefined)
    .map(([key, child]) => `${inner}${writeKey(key)}: ${writeValue(child, inner)},\n`);
  return lines.length > 0 ? `{\n${lines.join('')}${indent}}` : '{}';
}

export function writeKey(key: string): string {
  if (key === SHAPE_FILTER_KEY) return '[SHAPE_FILTER_KEY]';
  return /^[a-z_$][\w$]*$/i.test(key) ? key : JSON5.stringify(key);
}
