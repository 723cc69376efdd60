/**
 * Turns a value into JSON text, with tags for the values that JSON lacks. Start here to read this
 * folder, which serializes everything that is sent to another process or saved to disk.
 *
 * - tags.ts describes the format, and decode.ts reads it.
 * - encode-failure.ts says which part of a value cannot be encoded.
 * - type-registry.ts holds the app's own classes.
 * - shared-references.ts writes a value once if a state references it from several places.
 * - costly-values.ts refuses the values with which an untrusted sender could stall its receiver.
 * - bytes.ts, base64.ts, blocks.ts and json-with-binary.ts handle binary data.
 * - pretty-print.ts and parse-edited-json.ts write and read files that people may edit.
 * - replace-unserializable.ts drops or replaces the parts of a value that cannot be encoded.
 */
import { describe } from '../values/error-text.js';
import {
  builtInOf,
  isObject,
  isPlainObject,
  kindOf,
  type PlainObject,
} from '../values/container-kinds.js';
import { itemsOf } from '../values/lists.js';
import { forEachEntry, setOwn, type AnyMap } from '../values/maps.js';
import type { Blocks } from './blocks.js';
import { bytesOf, isBytes } from './bytes.js';
import { EncodeFailure, TooLong } from './encode-failure.js';
import { bytesToJson, stringify } from './json-with-binary.js';
import { fieldsOfError, registry } from './type-registry.js';
import {
  MIN_SHARED_STRING_LENGTH,
  withSharedReferences,
  type Expansion,
  type Dedupe,
} from './shared-references.js';
import { FOLDED_TAG, TAG_KEY, type Tagged } from './tags.js';

/** V8 cannot make a longer string. */
const MAX_STRING_LENGTH = 2 ** 29;

/**
 * Encodes a value as one line of text, with no raw tab or line break in it.
 *
 * @param maxLength ends the work early if the text is sure to be longer. It may still be longer.
 * @param blocks gets the large binary values, which then stay out of the text.
 * @throws CommError with the path of the first part that is unserializable or nested too deep.
 */
export function encode(
  value: unknown,
  maxDepth: number,
  maxLength = MAX_STRING_LENGTH,
  blocks?: Blocks[number][],
): string {
  return stringify(() => convert(value, maxDepth, maxLength), undefined, blocks);
}

/**
 * Like `encode`, for a message that carries state. Within each field of the message, a value that
 * is referenced from several places is written only once.
 */
export function encodeFields(message: object, limits: Expansion, maxLength?: number): string {
  return stringify(() => {
    const json: PlainObject = {};
    for (const [key, field] of Object.entries(message)) {
      json[key] = stateToJson(field, { ...limits, depth: limits.depth - 1 }, maxLength);
    }
    return json;
  });
}

/**
 * Converts a state to JSON data for `stringify`, with shared references. Throws as `encode` does.
 */
export function stateToJson(
  state: unknown,
  limits: Expansion,
  maxLength = MAX_STRING_LENGTH,
): unknown {
  if (!isObject(state)) return convert(state, limits.depth, maxLength);
  return withSharedReferences((dedupe) => {
    dedupe.folding = limits.folding;
    return convert(state, limits.depth, maxLength, dedupe);
  }, limits);
}

/** Throws as `encode` does if a part of the state is unserializable. Each object is visited once. */
export function checkSerializable(state: unknown, maxDepth: number): void {
  const seen = new Set<unknown>();
  const visitOnce: Dedupe = (value, visit) => {
    if (!seen.has(value)) visit();
    seen.add(value);
    return value;
  };
  stringify(() => (convert(state, maxDepth, Infinity, visitOnce), null));
}

/**
 * A lower bound on the length of the text so far, and its limit. A small value can stand for a huge
 * text if it repeats one object, so the encoder must not finish before it measures.
 */
let length = 0;
let lengthLimit = Infinity;

/**
 * In a long text, each large part is converted once and then only counted. So a value that repeats a part
 * reaches the limit without the work and the memory for all its copies.
 */
let largeParts: Map<object, { json: unknown; length: number; depthLeft: number }> | undefined;
const REMEMBER_AFTER_LENGTH = 2 ** 20;
const LARGE_PART_LENGTH = 1024;

function rememberedToJson(value: object, depthLeft: number): unknown {
  const known = largeParts?.get(value);
  if (known && known.depthLeft <= depthLeft) {
    addLength(known.length);
    return known.json;
  }
  const start = length;
  const json = objectToJson(value, depthLeft);
  if (length - start > LARGE_PART_LENGTH)
    (largeParts ??= new Map()).set(value, { json, length: length - start, depthLeft });
  return json;
}

function addLength(added: number): void {
  if ((length += added) > lengthLimit) throw new TooLong(lengthLimit);
}

function convert(value: unknown, maxDepth: number, maxLength: number, dedupe?: Dedupe): unknown {
  // The codec of a registered class may call the encoder too.
  const outerLength = length;
  const outerLimit = lengthLimit;
  const outerParts = largeParts;
  length = 0;
  lengthLimit = maxLength;
  largeParts = undefined;
  try {
    return toJson(value, maxDepth, dedupe);
  } catch (thrown) {
    throw EncodeFailure.from(thrown).toError();
  } finally {
    length = outerLength;
    lengthLimit = outerLimit;
    largeParts = outerParts;
  }
}

function tag(...parts: Tagged[typeof TAG_KEY]): Tagged {
  addLength('{"~":[""]}'.length);
  return { [TAG_KEY]: parts };
}

/**
 * Converts a value to data that `JSON.stringify` can write. Parts that are already plain JSON are
 * returned without being copied.
 *
 * @param depthLeft How many more levels of nesting are allowed.
 * @param dedupe If given, every object and long string is converted through this function.
 */
export function toJson(value: unknown, depthLeft: number, dedupe?: Dedupe): unknown {
  switch (typeof value) {
    case 'string':
      if (dedupe && value.length >= MIN_SHARED_STRING_LENGTH) return dedupe(value, () => value);
      addLength(value.length);
      return value;
    case 'boolean':
      return value;
    case 'number':
      if (Object.is(value, -0)) return tag('number', '-0');
      return Number.isFinite(value) ? value : tag('number', String(value));
    case 'undefined':
      return tag('undefined');
    case 'bigint':
      return tag('bigint', value.toString());
    case 'object':
      if (value === null) return value;
      if (depthLeft < 1) throw new EncodeFailure('nested deeper than the limit', 'LIMIT_EXCEEDED');
      if (dedupe) return dedupe(value, () => objectToJson(value, depthLeft - 1, dedupe));
      return (length > REMEMBER_AFTER_LENGTH ? rememberedToJson : objectToJson)(
        value,
        depthLeft - 1,
      );
    case 'function':
    case 'symbol':
      throw new EncodeFailure(`${describe(value)} cannot be sent`);
  }
}

function objectToJson(value: object, depthLeft: number, dedupe?: Dedupe): unknown {
  const kind = kindOf(value);
  switch (kind) {
    case 'object': {
      if (!Object.getPrototypeOf(value)) return entriesToJson('bare', value, depthLeft, dedupe);
      if (TAG_KEY in value) return entriesToJson(kind, value, depthLeft, dedupe);
      const folded = dedupe?.folding?.fold(value as PlainObject);
      if (folded) return entriesToJson(FOLDED_TAG, folded, depthLeft, dedupe);
      return fieldsToJson(value as PlainObject, depthLeft, dedupe);
    }
    case 'array':
      return itemsToJson(value as unknown[], value, depthLeft, dedupe);
    case 'Map':
    case 'OrderedMap':
    case 'nativeMap':
      return entriesToJson(kind, value, depthLeft, dedupe);
    case 'Record':
    case 'leaf':
      return instanceToJson(value, kind === 'Record', depthLeft, dedupe);
    case 'List':
    case 'Stack':
    case 'Set':
    case 'OrderedSet':
    case 'nativeSet':
      return {
        [TAG_KEY]: [kind as unknown].concat(itemsToJson(itemsOf(value), value, depthLeft, dedupe)),
      };
  }
}

function fieldsToJson(object: PlainObject, depthLeft: number, dedupe?: Dedupe): PlainObject {
  let changed: PlainObject | undefined;
  let key = '';
  try {
    let ownLength = 1;
    for (key in object) {
      const value = object[key];
      ownLength += key.length + '"":0,'.length;
      if (typeof value === 'string' && value.length < MIN_SHARED_STRING_LENGTH) {
        ownLength += value.length;
        continue;
      }
      const converted = toJson(value, depthLeft, dedupe);
      if (converted !== value) setOwn((changed ??= {}), key, converted);
    }
    addLength(ownLength);
  } catch (thrown) {
    throw EncodeFailure.from(thrown).addParent(object, key);
  }
  // The object is spread only after the loop, so that a getter that throws is reported with its
  // key.
  return changed ? { ...object, ...changed } : object;
}

function itemsToJson(
  items: readonly unknown[],
  owner: object,
  depthLeft: number,
  dedupe?: Dedupe,
): readonly unknown[] {
  let copy: unknown[] | undefined;
  let index = 0;
  addLength(2 * items.length);
  try {
    for (; index < items.length; index++) {
      const converted = toJson(items[index], depthLeft, dedupe);
      if (converted !== items[index]) (copy ??= items.slice())[index] = converted;
    }
  } catch (thrown) {
    throw EncodeFailure.from(thrown).addParent(owner, index);
  }
  return copy ?? items;
}

function entriesToJson(name: string, map: object, depthLeft: number, dedupe?: Dedupe): Tagged {
  const tagged = tag(name);
  const isPlain = isPlainObject(map);
  const add = (key: unknown, value?: unknown): void => {
    addLength(4);
    try {
      tagged[TAG_KEY].push(
        toJson(key, depthLeft, dedupe),
        toJson(isPlain ? map[key as string] : value, depthLeft, dedupe),
      );
    } catch (thrown) {
      throw EncodeFailure.from(thrown).addParent(map, key);
    }
  };
  if (isPlain) Object.keys(map).forEach(add);
  else forEachEntry(map as AnyMap, add);
  return tagged;
}

/** Converts a Record, an instance of a registered class, or a supported built-in such as a Date. */
function instanceToJson(
  value: object,
  isRecord: boolean,
  depthLeft: number,
  dedupe?: Dedupe,
): Tagged {
  const type = registry.byPrototype.get(Object.getPrototypeOf(value) as object);
  if (type)
    return tag(type.isByFields ? 'Record' : 'class', type.name, dataToJson(type.encode(value)));
  if (isRecord) return entriesToJson('Map', value, depthLeft, dedupe);

  const builtIn = builtInOf(value);
  if (builtIn === 'Date') return tag('Date', toJson((value as Date).getTime(), depthLeft, dedupe));
  if (builtIn === 'RegExp') return tag('RegExp', (value as RegExp).source, (value as RegExp).flags);
  // Pages have no `Buffer`, so a Buffer is sent as a Uint8Array, its base class.
  if (isBytes(value)) {
    addLength(value.byteLength);
    return tag('bytes', builtIn ?? 'Uint8Array', bytesToJson(bytesOf(value)));
  }
  if (value instanceof Error || Object.prototype.toString.call(value) === '[object Error]') {
    return tag('Error', dataToJson(fieldsOfError(value as Error)));
  }
  throw new EncodeFailure(
    `${describe(value)} cannot be sent; send plain data, or use registerType()`,
  );

  function dataToJson(data: unknown): unknown {
    try {
      return toJson(data, depthLeft, dedupe);
    } catch (thrown) {
      throw EncodeFailure.from(thrown).attributeToInstance(data, value);
    }
  }
}
