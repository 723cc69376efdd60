/** Decodes the app's values in a page that has none of the app's classes. */
import { Record as ImmutableRecord } from 'immutable';
import { decode } from '../../lib/codec/decode';
import type { Expansion } from '../../lib/codec/shared-references';
import { DEFAULT_LIMITS } from '../../lib/link/limits';
import { expansionLimits } from '../../lib/link/message-encoding';
import { UNDO_FOLDING } from '../../lib/patch/undo-steps';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import { entriesOf, registerType, registry } from '../../lib/codec/type-registry';

/** More than any router's `depth` limit allows. */
export const MAX_DEPTH = 1010;

/**
 * Stands in for an instance of one of the app's classes. Like the real instance, it is opaque to
 * filters.
 */
export class StandIn {
  constructor(
    readonly name: string,
    readonly data: unknown,
  ) {}
}

/**
 * Matches the codec's tag for a registered type. Quotes inside a string are escaped, so the app's
 * own text cannot match.
 */
const REGISTERED_TYPE = /"~":\["(Record|class)",("(?:[^"\\]|\\.)*")/g;

/** The limits on what a process's values may expand to. */
export const limitsFor = (sender?: string): Expansion => ({
  ...expansionLimits(DEFAULT_LIMITS, sender === ELECTRON_PROCESS_NAME ? 'main' : 'page'),
  depth: MAX_DEPTH,
  folding: sender === ELECTRON_PROCESS_NAME ? UNDO_FOLDING : undefined,
});

/** @throws if the text was not made by the codec. */
export function decodeAny(text: string, sender?: string): unknown {
  registerStandIns(text);
  const { depth, values, folding } = limitsFor(sender);
  return decode(text, depth, values, folding);
}

/**
 * Registers a stand-in for each class or Record that the encoded text names and that is not
 * registered yet.
 */
export function registerStandIns(text: string): void {
  for (const [, tag, quoted] of text.matchAll(REGISTERED_TYPE)) {
    const name = JSON.parse(quoted!) as string;
    if (!registry.byName.has(name)) (tag === 'Record' ? registerRecord : registerStandIn)(name);
  }
}

function registerStandIn(name: string): void {
  class Named extends StandIn {}
  registerType(name, Named, {
    encode: ({ data }) => data,
    decode: (data) => new Named(name, data),
  });
}

/**
 * A Record's fields are unknown until an instance is decoded, so the real type is registered at
 * that point. One instance is enough, because every encoded Record has all of its fields.
 */
function registerRecord(name: string): void {
  registerType(name, class {}, {
    encode: () => undefined,
    decode(fields) {
      const defaults = Object.fromEntries(entriesOf(fields).map(([key]) => [key, undefined]));
      registerType(name, ImmutableRecord(defaults, name));
      return registry.byName.get(name)!.decode(fields);
    },
  });
}
