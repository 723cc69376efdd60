/**
 * Saved values that stay in their stored form: an encrypted secret, and an instance of a class that
 * this run has not registered. A placeholder is saved again exactly as it was read.
 */
import { registry } from '../../codec/type-registry.js';

/** The class name under which a file holds an encrypted value. */
export const ENCRYPTED = 'electron-redux-comm/encrypted';

export class Placeholder {
  declare readonly typeName: string;
  constructor(readonly data: unknown) {}
}

const classes = new Map<string, typeof Placeholder>();

/**
 * Creates a placeholder; this is the decoder's `standIn` hook. The encoder finds a type's name by
 * its prototype, so each name gets a subclass.
 */
export function standIn(typeName: string, data: unknown): Placeholder {
  let Type = classes.get(typeName);
  if (!Type) {
    classes.set(typeName, (Type = class extends Placeholder {}));
    Object.assign(Type.prototype, { typeName });
    registry.byPrototype.set(Type.prototype, {
      name: typeName,
      encode: (instance) => (instance as Placeholder).data,
      decode: (stored) => standIn(typeName, stored),
    });
  }
  return new Type(data);
}

export const isEncrypted = (value: unknown): value is Placeholder =>
  value instanceof Placeholder && value.typeName === ENCRYPTED;
