/** Turns the text that encode.ts writes back into a value. The text is treated as untrusted. */
import { Map as ImmutableMap, OrderedMap, Set as ImmutableSet } from 'immutable';
import { CommError } from '../errors.js';
import { describe } from '../values/error-text.js';
import { isObject, type Kind, type PlainObject } from '../values/container-kinds.js';
import { FROM_ITEMS } from '../values/lists.js';
import { setOwn } from '../values/maps.js';
import { viewOf } from './bytes.js';
import { checkCost } from './costly-values.js';
import { bytesFromJson, parse } from './json-with-binary.js';
import { entriesOf, errorFromFields, registry } from './type-registry.js';
import { checkExpansion, type Folding } from './shared-references.js';
import { FOLDED_TAG, TAG_KEY } from './tags.js';

const ERROR_CLASSES = [
  AggregateError,
  CommError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

const PLAIN_TAGS: unknown[] = ['undefined', 'number', 'object', 'bare'];

/** The text names a class that this process has not registered. The text itself may be valid. */
export class UnknownType extends Error {
  constructor(readonly typeName: string) {
    super(`the receiver has not called registerType() for ${describe(typeName)}`);
  }
}

/** Decodes a text that `encode` wrote. Any other text either throws or gives harmless data. */
export function decode(
  text: string,
  maxDepth: number,
  maxValues?: number,
  folding?: Folding,
): unknown {
  return parse(text, (json) => revive(json, maxDepth, { maxValues, folding }));
}

export interface DecodeContext {
  /**
   * The most values that shared references may expand to. If it is left out, a text with shared
   * references is rejected.
   */
  maxValues?: number;
  /** Set for an untrusted sender: see `Expansion.ratio`. Values that are costly to build are refused too. */
  ratio?: number;
  /** If it is left out, a text with a folded undo history is rejected. */
  folding?: Folding;
  /** Refuses every value but plain data, so that no class of the app's is built. */
  isPlainOnly?: boolean;
  /** While a `parts` tag is being decoded: the parts that have been decoded so far. */
  parts?: unknown[];
  /** Creates a placeholder for an instance of an unregistered class, which otherwise throws. */
  standIn?: (typeName: string, data: unknown) => unknown;
  /** Called with each decoded value that is referenced from several places. */
  onRepeat?: (value: unknown) => void;
}

/**
 * Replaces the tags in parsed JSON with the values that they encode. Mutates `json`. `depthLeft` is
 * how many more levels of nesting are allowed.
 */
export function revive(json: unknown, depthLeft: number, context: DecodeContext = {}): unknown {
  if (!isObject(json)) return json;
  if (depthLeft < 0)
    throw new CommError('LIMIT_EXCEEDED', 'a value is nested deeper than the limit');
  if (Array.isArray(json)) return reviveItems(json, depthLeft - 1, context);

  const object = json as PlainObject;
  const tagged = object[TAG_KEY];
  if (tagged !== undefined) {
    if (!Array.isArray(tagged)) throw new Error('a tag is malformed');
    if (context.isPlainOnly && !PLAIN_TAGS.includes(tagged[0]))
      throw new Error('it has a value that is not plain data');
    if (tagged[0] === 'parts') return reviveParts(tagged.slice(1), depthLeft, context);
    if (tagged[0] === 'part' && context.parts) return context.parts[tagged[1] as number];
    return reviveTagged(reviveItems(tagged, depthLeft - 1, context), context);
  }
  for (const key in object) {
    const value = object[key];
    // The key is an own property, so this is an ordinary write even if the key is `__proto__`.
    if (isObject(value)) object[key] = revive(value, depthLeft - 1, context);
  }
  return object;
}

/** Decodes a `parts` tag, whose last part is the whole value. See shared-references.ts. */
function reviveParts(all: unknown[], depthLeft: number, context: DecodeContext): unknown {
  const { maxValues = 0, ratio, onRepeat } = context;
  checkExpansion(all, { depth: depthLeft, values: maxValues, ratio });
  const parts: unknown[] = [];
  const inner = { ...context, parts, maxValues: 0 };
  for (const json of all) parts.push(revive(json, depthLeft, inner));
  if (onRepeat) parts.slice(0, -1).forEach((part) => onRepeat(part));
  return parts.at(-1);
}

function reviveItems(items: unknown[], depthLeft: number, context: DecodeContext): unknown[] {
  for (let index = 0; index < items.length; index++) {
    if (isObject(items[index])) items[index] = revive(items[index], depthLeft, context);
  }
  return items;
}

function reviveTagged(parts: unknown[], context: DecodeContext): unknown {
  const { ratio, standIn, folding, onRepeat } = context;
  if (ratio !== undefined) checkCost(parts);
  const [tag, first, second] = parts as [string, string, string];
  switch (tag) {
    case 'Map':
      return ImmutableMap().withMutations((draft) => fillMap(draft, parts));
    case 'OrderedMap':
      return OrderedMap().withMutations((draft) => fillMap(draft, parts));
    case 'nativeMap':
      return fillMap(new Map(), parts);
    case 'object':
      return fillObject({}, parts);
    case 'bare':
      return fillObject(Object.create(null) as PlainObject, parts);
    case FOLDED_TAG:
      if (!folding) throw new Error('only main may send an undo history as patches');
      return folding.unfold(fillObject({}, parts), onRepeat);
    case 'Set':
      return ImmutableSet(parts.slice(1));
    case 'List':
    case 'OrderedSet':
    case 'Stack':
    case 'nativeSet':
      return FROM_ITEMS[tag satisfies Kind]!(parts.slice(1));
    case 'undefined':
      return undefined;
    case 'number':
      return Number(matchOrThrow(first, /^(NaN|-?(Infinity|\d+(\.\d+)?(e[+-]?\d+)?))$/, 'number'));
    case 'bigint':
      return BigInt(matchOrThrow(first, /^-?\d+$/, 'whole number'));
    case 'Date':
      return typeof first === 'string' ? parseDate(first) : new Date(Number(first));
    case 'RegExp':
      return new RegExp(first, second);
    case 'bytes':
      return viewOf(first, bytesFromJson(second));
    case 'Error': {
      const fields = parts[1] as PlainObject;
      const type = ERROR_CLASSES.find(({ prototype }) => prototype.name === fields.name) ?? Error;
      return errorFromFields(type.prototype, fields);
    }
    case 'Record':
    case 'class': {
      const type = registry.byName.get(first);
      if (type) return type.decode(second);
      if (tag === 'Record') return ImmutableMap(entriesOf(second));
      if (standIn) return standIn(first, second);
      throw new UnknownType(first);
    }
    default:
      throw new Error(`${describe(tag)} is not a known tag`);
  }
}

function matchOrThrow(text: string, pattern: RegExp, noun: string): string {
  if (!pattern.test(text)) throw new Error(`${describe(text)} is no ${noun}`);
  return text;
}

function parseDate(text: string): Date {
  const date = new Date(text);
  const [day = ''] = /^[+-]?\d{4,6}-\d\d-\d\d/.exec(text) ?? [];
  // `Date` would silently read 31 February as 3 March, so check that the day is unchanged.
  const isDay = day.slice(-2) <= '28' || new Date(day).getUTCDate() === Number(day.slice(-2));
  if (!day || !isDay || Number.isNaN(date.getTime())) {
    throw new Error(`${describe(text)} is no ISO date`);
  }
  return date;
}

function fillObject(object: PlainObject, parts: unknown[]): PlainObject {
  fillMap({ set: (key, value) => setOwn(object, String(key), value) }, parts);
  return object;
}

function fillMap<T extends { set(key: unknown, value: unknown): unknown }>(
  map: T,
  parts: unknown[],
): T {
  if (parts.length % 2 === 0) throw new Error('a key has no value');
  for (let index = 1; index < parts.length; index += 2) map.set(parts[index], parts[index + 1]);
  return map;
}
