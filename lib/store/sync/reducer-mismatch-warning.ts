/**
 * In development: warns of a reducer whose result in main differs from the window's own, although no
 * other action came between. A reducer that reads the clock differs too, and is no mistake. To tell
 * the two apart, the reducer is run again here, but only once a difference has been seen.
 */
import { diff } from '../../patch/diff.js';
import { changedPathsOf } from '../../patch/walk.js';
import { formatPath } from '../../values/error-text.js';
import { warn } from '../../values/development.js';
import type { WireAction } from '../../link/protocol.js';
import { findPartialMistake } from './partial-reducer-mistakes.js';

/** An action that a window has applied and sent. */
export interface Prediction {
  action: WireAction;
  /** Decodes the action as main gets it. */
  copy(): WireAction;
  /** The synced slices. */
  before: unknown;
  after: unknown;
}

export interface PredictionCheck {
  add(prediction: Prediction): void;
  /** Something other than this window's actions has changed main's state. */
  onRemoteChange(): void;
  /**
   * Call it when main has confirmed all pending writes, with main's result if that differs. A result on
   * a part of the state may differ without any mistake, so only two known mistakes are looked for there.
   */
  conclude(result: unknown, isPartial: boolean): void;
}

/** In a burst, only the first actions are checked. */
const MAX_PREDICTIONS = 100;

/** How often a difference must repeat to rule out a reducer that makes a random choice. */
const ROUNDS = 8;

function pathsThatDiffer(before: unknown, after: unknown): string[] {
  const patch = diff(before, after);
  return patch
    ? changedPathsOf({ patch, before, after }, Infinity).map(({ keys }) => formatPath(keys))
    : [];
}

const ADVICE = {
  editsPayload: (type: string) =>
    `The reducer for "${type}" edits the action's payload, so main runs it on a payload that is already edited. Copy the payload before you change it`,
  usesIdentity: (type: string) =>
    `The reducer for "${type}" gives another result in main, which gets a copy of the action. Find a row by its id, and not by comparing it with the payload`,
  readsProcess: (type: string) =>
    `The reducer for "${type}" gave another result in main, although no other action came between. A synced reducer should read only the synced part of its slice and the action, so put anything else that it needs in the payload. If main's middleware changes this action on purpose, all is well`,
};

export function createPredictionCheck(
  reduce: (slices: unknown, action: WireAction) => unknown,
): PredictionCheck {
  let predictions: Prediction[] = [];
  let hasRaced = false;
  let isComplete = true;
  /** The types that have been warned of, or that are known to read the clock. */
  const explained = new Set<string>();

  /** `undefined` if the reducer gives the predicted result for a copy of the action too. */
  function diagnose({
    action,
    copy,
    before,
    after,
  }: Prediction): keyof typeof ADVICE | 'impure' | undefined {
    const given = copy();
    const result = reduce(before, given);
    if (diff(given, copy())) return 'editsPayload';

    const differsForOriginal = (): boolean => {
      const [first, withOriginal, last] = [copy(), action, copy()].map((each) =>
        reduce(before, each),
      );
      // Where the first and last runs differ, the clock has moved.
      const nondeterministic = pathsThatDiffer(first, last);
      return pathsThatDiffer(first, withOriginal).some(
        (place) => !nondeterministic.includes(place),
      );
    };
    if (Array.from({ length: ROUNDS }).every(differsForOriginal)) return 'usesIdentity';
    return diff(result, after) || diff(reduce(before, copy()), after) ? 'impure' : undefined;
  }

  function explain(all: Prediction[]): void {
    const open = all.filter(({ action }) => !explained.has(action.type));
    let isExplained = !isComplete || open.length < all.length;
    for (const prediction of open) {
      const { type } = prediction.action;
      const cause = explained.has(type) ? undefined : diagnose(prediction);
      if (!cause) continue;
      isExplained = true;
      explained.add(type);
      if (cause !== 'impure') warn(ADVICE[cause](type));
    }
    if (isExplained || open.length === 0) return;
    const types = [...new Set(open.map(({ action }) => action.type))];
    types.forEach((type) => explained.add(type));
    warn(ADVICE.readsProcess(types.join('" or "')));
  }

  function explainPartial(all: Prediction[], result: unknown): void {
    for (const { action, copy, before, after } of all) {
      if (explained.has(action.type)) continue;
      const advice = findPartialMistake({ action: copy(), before, after, result }, reduce);
      if (!advice) continue;
      explained.add(action.type);
      warn(advice);
    }
  }

  return {
    add(prediction) {
      if (predictions.length < MAX_PREDICTIONS) predictions.push(prediction);
      else isComplete = false;
    },
    onRemoteChange: () => void (hasRaced = true),
    conclude(result, isPartial) {
      try {
        if (result && !hasRaced) (isPartial ? explainPartial : explain)(predictions, result);
      } catch {
        // A reducer that throws when it is run again is not one that this check can explain.
      }
      [predictions, hasRaced, isComplete] = [[], false, true];
    },
  };
}
