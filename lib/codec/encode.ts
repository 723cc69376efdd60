import { CommError, messageOf, type ErrorCode } from '../errors.js';
import { describe, formatPath } from '../values/error-text.js';
import {
  builtInOf,
  isObject,
  isPlainObject,
  kindOf,
  type PlainObject,
} from '../values/container-kinds.js';
import { itemsOf } from '../values/lists.js';
import { forEachEntry, setOwn, type AnyMap } from '../values/maps.js';
import { bytesOf, isBytes } from './bytes.js';
import { bytesToJson, stringify } from './json-with-binary.js';
import { fieldsOfError, registry } from './type-registry.js';
import { LONG_TEXT, withoutRepeats, type Expansion, type Place } from './shared-references.js';
import { TAG_KEY, type Tagged } from './tags.js';

/**
 * A value as one line of text, with no raw tab or line break in it.
 *
 * @throws CommError with the path of the first part that cannot travel or is nested too deep.
 */
export function encode(value: unknown, maxDepth: number): string {
  try {
    return stringify(() => toJson(value, maxDepth));
  } catch (thrown) {
    throw Refusal.from(thrown).toError();
  }
}

/** `encode` for a message about state. A value that a field has in several places is written once. */
export function encodeFields(message: object, limits: Expansion): string {
  return stringify(() => messageToJson(message, limits));
}

function messageToJson(message: object, { depth, values }: Expansion): PlainObject {
  const json: PlainObject = {};
  for (const [key, field] of Object.entries(message)) {
    json[key] = stateToJson(field, { depth: depth - 1, values });
  }
  return json;
}

/** What `stringify` should get for a state. Throws as `encode` does. */
export function stateToJson(state: unknown, limits: Expansion): unknown {
  try {
    return isObject(state)
      ? withoutRepeats((place) => toJson(state, limits.depth, place), limits)
      : toJson(state, limits.depth);
  } catch (thrown) {
    throw thrown instanceof Refusal ? thrown.toError() : thrown;
  }
}

/** Gathers its path while the stack unwinds, so that values that can travel pay nothing for it. */
class Refusal {
  private readonly steps: [container: unknown, key: unknown][] = [];

  constructor(
    private readonly reason: string,
    private readonly code: ErrorCode = 'INVALID_MESSAGE',
  ) {}

  static from(thrown: unknown): Refusal {
    return thrown instanceof Refusal
      ? thrown
      : new Refusal(`reading it threw: ${messageOf(thrown)}`);
  }

  inside(container: unknown, key: unknown): this {
    this.steps.unshift([container, key]);
    return this;
  }

  /** An instance is made into new data at each visit, so a cycle shows only in the instance. */
  standingFor(data: unknown, instance: object): this {
    const [step] = this.steps;
    if (step && step[0] === data) step[0] = instance;
    return this;
  }

  /** A cycle first shows as nesting that is too deep: its path meets a container twice. */
  toError(): CommError {
    const containers = this.steps.map(([container]) => container);
    const repeat = containers.findIndex((container, at) => containers.indexOf(container) < at);
    const keys = this.steps.map(([, key]) => key);
    const path = formatPath(repeat < 0 ? keys : keys.slice(0, repeat));
    const reason = repeat < 0 ? this.reason : 'a cycle cannot be sent';
    const code = repeat < 0 ? this.code : 'INVALID_MESSAGE';
    return new CommError(code, path ? `${path}: ${reason}` : reason, { path });
  }
}

const tag = (...parts: Tagged[typeof TAG_KEY]): Tagged => ({ [TAG_KEY]: parts });

/** What `JSON.stringify` should get. Parts that are JSON already are returned, not copied. */
export function toJson(value: unknown, room: number, place?: Place): unknown {
  switch (typeof value) {
    case 'string':
      return place && value.length >= LONG_TEXT ? place(value, () => value) : value;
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
      if (room < 1) throw new Refusal('nested deeper than the limit', 'LIMIT_EXCEEDED');
      if (place) return place(value, () => objectToJson(value, room - 1, place));
      return objectToJson(value, room - 1);
    default:
      throw new Refusal(`${describe(value)} cannot be sent`);
  }
}

function objectToJson(value: object, room: number, place?: Place): unknown {
  const kind = kindOf(value);
  switch (kind) {
    case 'object':
      if (!Object.getPrototypeOf(value)) return entriesToJson('bare', value, room, place);
      if (TAG_KEY in value) return entriesToJson(kind, value, room, place);
      return fieldsToJson(value as PlainObject, room, place);
    case 'array':
      return itemsToJson(value as unknown[], value, room, place);
    case 'Map':
    case 'OrderedMap':
    case 'nativeMap':
      return entriesToJson(kind, value, room, place);
    case 'Record':
    case 'leaf':
      return instanceToJson(value, kind === 'Record', room, place);
    default:
      return {
        [TAG_KEY]: [kind as unknown].concat(itemsToJson(itemsOf(value), value, room, place)),
      };
  }
}

function fieldsToJson(object: PlainObject, room: number, place?: Place): PlainObject {
  let changed: PlainObject | undefined;
  let key = '';
  try {
    for (key in object) {
      const value = object[key];
      const converted = typeof value === 'string' && !place ? value : toJson(value, room, place);
      if (converted !== value) setOwn((changed ??= {}), key, converted);
    }
  } catch (thrown) {
    throw Refusal.from(thrown).inside(object, key);
  }
  // Copied last, so that a getter that throws does so under its own key.
  return changed ? { ...object, ...changed } : object;
}

function itemsToJson(
  items: readonly unknown[],
  owner: object,
  room: number,
  place?: Place,
): readonly unknown[] {
  let copy: unknown[] | undefined;
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const converted = toJson(items[index], room, place);
      if (converted !== items[index]) (copy ??= items.slice())[index] = converted;
    }
  } catch (thrown) {
    throw Refusal.from(thrown).inside(owner, index);
  }
  return copy ?? items;
}

function entriesToJson(name: string, map: object, room: number, place?: Place): Tagged {
  const tagged = tag(name);
  const isPlain = isPlainObject(map);
  const add = (key: unknown, value?: unknown): void => {
    try {
      tagged[TAG_KEY].push(
        toJson(key, room, place),
        toJson(isPlain ? map[key as string] : value, room, place),
      );
    } catch (thrown) {
      throw Refusal.from(thrown).inside(map, key);
    }
  };
  if (isPlain) Object.keys(map).forEach(add);
  else forEachEntry(map as AnyMap, add);
  return tagged;
}

function instanceToJson(value: object, isRecord: boolean, room: number, place?: Place): Tagged {
  const type = registry.byPrototype.get(Object.getPrototypeOf(value) as object);
  if (type)
    return tag(type.isByFields ? 'Record' : 'class', type.name, dataToJson(type.encode(value)));
  if (isRecord) return entriesToJson('Map', value, room, place);

  const builtIn = builtInOf(value);
  if (builtIn === 'Date') return tag('Date', toJson((value as Date).getTime(), room, place));
  if (builtIn === 'RegExp') return tag('RegExp', (value as RegExp).source, (value as RegExp).flags);
  // Pages have no Buffer, so it arrives as the Uint8Array that it extends.
  if (isBytes(value)) return tag('bytes', builtIn ?? 'Uint8Array', bytesToJson(bytesOf(value)));
  if (value instanceof Error || Object.prototype.toString.call(value) === '[object Error]') {
    return tag('Error', dataToJson(fieldsOfError(value as Error)));
  }
  throw new Refusal(`${describe(value)} cannot be sent; send plain data, or use registerType()`);

  function dataToJson(data: unknown): unknown {
    try {
      return toJson(data, room, place);
    } catch (thrown) {
      throw Refusal.from(thrown).standingFor(data, value);
    }
  }
}
