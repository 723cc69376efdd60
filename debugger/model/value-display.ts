/**
 * Prepares any serializable value for display: as a one-line preview, or as a leaf or branch of a
 * tree.
 */
import { Record as ImmutableRecord } from 'immutable';
import { fieldsOfError } from '../../lib/codec/type-registry';
import { classNameOf, isObject, kindOf, type Kind } from '../../lib/values/container-kinds';
import { StandIn } from './decode-with-placeholders';
import { formatCount, shorten } from './format';

export type Child = readonly [key: unknown, value: unknown];

export interface LeafShape {
  /** Selects the colour of the text. */
  tone: 'string' | 'number' | 'keyword' | 'special';
  text: string;
}

export interface BranchShape {
  /** Such as `Immutable.Map(3)`. A plain object has none. */
  label: string;
  size: number;
  /** Whether the keys are only positions, as in an array or a set. */
  isSequence: boolean;
  /** Lazy, so that showing the start of a large collection costs no more than a small one. */
  children(): Iterable<Child>;
}

const NATIVE_NAMES: Partial<Record<Kind, string>> = {
  array: 'Array',
  nativeMap: 'Map',
  nativeSet: 'Set',
};

export function shapeOf(value: unknown): LeafShape | BranchShape {
  if (!isObject(value)) return primitiveShape(value);
  const kind = kindOf(value);
  const name = NATIVE_NAMES[kind] ?? `Immutable.${kind}`;
  switch (kind) {
    case 'leaf':
      return instanceShape(value);
    case 'object':
      return withFields('', Object.entries(value));
    case 'Record': {
      const record = value as ImmutableRecord<object>;
      return withFields(`Record ${ImmutableRecord.getDescriptiveName(record)}`, [...record]);
    }
    case 'Map':
    case 'OrderedMap':
    case 'nativeMap': {
      const map = value as Map<unknown, unknown>;
      return { ...counted(name, map.size), isSequence: false, children: () => map };
    }
    case 'array':
    case 'List':
    case 'Stack':
    case 'Set':
    case 'OrderedSet':
    case 'nativeSet':
      return withItems(name, value as Set<unknown>);
  }
}

function primitiveShape(value: unknown): LeafShape {
  if (typeof value === 'string') return { tone: 'string', text: JSON.stringify(value) };
  if (typeof value === 'bigint') return { tone: 'number', text: `${value}n` };
  if (typeof value !== 'number') return { tone: 'keyword', text: String(value) };
  return { tone: 'number', text: Object.is(value, -0) ? '-0' : String(value) };
}

function instanceShape(value: object): LeafShape | BranchShape {
  if (value instanceof Date)
    return { tone: 'special', text: `Date ${value.toJSON() ?? 'invalid'}` };
  if (value instanceof RegExp) return { tone: 'special', text: String(value) };
  if (value instanceof Error)
    return withFields(String(value.name), Object.entries(fieldsOfError(value)));
  if (value instanceof StandIn) {
    const { name, data } = value;
    return withFields(name, Object.entries(kindOf(data) === 'object' ? data! : { data }));
  }
  const { buffer = value, byteOffset, byteLength } = value as Partial<DataView>;
  const items =
    Symbol.iterator in value
      ? (value as Uint8Array)
      : new Uint8Array(buffer as ArrayBuffer, byteOffset, byteLength);
  return withItems(classNameOf(value), items);
}

const counted = (name: string, size: number) => ({ label: `${name}(${formatCount(size)})`, size });

function withFields(label: string, fields: Child[]): BranchShape {
  return { label, size: fields.length, isSequence: false, children: () => fields };
}

function withItems(
  name: string,
  items: Iterable<unknown> & { size?: number; length?: number },
): BranchShape {
  return {
    ...counted(name, items.size ?? items.length!),
    isSequence: true,
    *children() {
      let index = 0;
      for (const item of items) yield [index++, item];
    },
  };
}

/** The first `count` items. It reads no further. */
export function takeFirst<Item>(items: Iterable<Item>, count: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** A key as it would be written in code: without quotes if possible. */
export function formatKey(key: unknown): string {
  return typeof key === 'string' && /^[\p{L}_$][\p{L}\d_$]{0,80}$/u.test(key)
    ? key
    : preview(key, 80);
}

/** A value on one line, of about `room` characters. */
export function preview(value: unknown, room = 120): string {
  const shape = shapeOf(typeof value === 'string' ? value.slice(0, room) : value);
  if ('text' in shape) return shorten(shape.text, room);
  // Space is short, so collections show only their brackets. Class instances keep their label.
  const label = kindOf(value) === 'leaf' ? shape.label : '';
  return `${label && `${label} `}${previewChildren(shape, room - label.length)}`;
}

/** The inside of a branch on one line. */
export function previewChildren({ isSequence, children }: BranchShape, room: number): string {
  const parts: string[] = [];
  let left = room - 4;
  for (const [key, child] of children()) {
    if (left < 8) {
      parts.push('…');
      break;
    }
    const prefix = isSequence ? '' : `${formatKey(key)}: `;
    parts.push(prefix + preview(child, Math.max(left - prefix.length, 8)));
    left -= parts.at(-1)!.length + 2;
  }
  const inside = parts.join(', ');
  return isSequence ? `[${inside}]` : inside ? `{ ${inside} }` : '{}';
}
