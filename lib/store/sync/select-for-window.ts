/** In main: works out what a window gets of the synced slices, from its request and its permissions. */
import { CommError } from '../../errors.js';
import { compileFilter } from '../../filter/compile.js';
import { isSwitchedOff } from '../../filter/parse.js';
import { intersectShapes, parseInPlaceFilter, shapeOf } from '../../filter/shape.js';
import { createRestrictedBudget } from '../../filter/step-budget.js';
import type { Permissions } from '../../link/permissions.js';
import type { Selection } from '../../replica/main/broadcaster.js';
import type { ReadRequest } from '../../replica/main/writers.js';
import { expect, OBJECT, TEXT, TEXTS } from '../../values/check-arguments.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { findNearest, shorten } from '../../values/error-text.js';
import { read } from '../../values/maps.js';
import { partOf, pick } from './slice-values.js';

/** A restricted window is told of at most this many slices that it may not read. */
const MAX_DENIED = 100;

/** @throws CommError if the request is invalid, or names a slice that main does not sync. */
export function selectForWindow(
  { part, filter }: ReadRequest,
  permissions: Permissions | undefined,
  mainSlices: readonly string[],
  getState: () => unknown,
): Selection {
  expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
  const asked = partOf(part!);
  const readable = permissions ? pick(permissions.read ?? {}, asked) : wholeOf(asked);
  const readFilter = parseInPlaceFilter(readable, 'allowOnly.read');
  const readShape = shapeOf(readFilter);
  const slices = asked.filter((name) => readShape.has(name));

  // Only a slice that the window may read is checked, so that it cannot probe for others.
  const unlisted = slices.find((name) => !mainSlices.includes(name));
  if (unlisted !== undefined) {
    const meant = permissions ? undefined : findNearest(unlisted, mainSlices);
    const hint = meant ? `; did you mean "${meant}"?` : '';
    const message = `main's store does not list "${unlisted}" in sync.slices${hint}`;
    throw new CommError('NOT_ALLOWED', message);
  }
  if (filter === undefined && !permissions) {
    return { key: JSON.stringify(slices), hasSlices: true, read: () => pick(getState(), slices) };
  }

  // The rules for a slice that the window may not read are neither parsed nor kept.
  const given = parseFilterText(filter ?? '{}');
  const wanted = { ...wholeOf(slices), ...pick(given, slices) };
  const denied = asked
    .filter((name) => !readShape.has(name) && !isSwitchedOff(read(given, name)))
    .slice(0, MAX_DENIED)
    .map(shorten);
  const ownFilter = parseInPlaceFilter(wanted, 'sync.stateFilter');
  let work = 0;
  const countWork = permissions && ((steps: number) => void (work += steps));
  // The window's filter runs on what it may read, so not even its selectors can see the rest.
  const readView = compileFilter(readFilter, countWork);
  const ownView = compileFilter(ownFilter, countWork, permissions && createRestrictedBudget);
  return {
    key: JSON.stringify([slices, wanted, readable, denied]),
    hasSlices: true,
    read: () => ownView(readView(getState())),
    partial: { shape: intersectShapes(shapeOf(ownFilter), readShape), denied },
    granted: permissions && { part: [...slices, ...denied], filter: JSON.stringify(wanted) },
    takeWork() {
      const taken = work;
      work = 0;
      return taken;
    },
  };
}

const wholeOf = (slices: readonly string[]): PlainObject =>
  Object.fromEntries(slices.map((name) => [name, true]));

function parseFilterText(text: unknown): unknown {
  expect(text, 'sync.stateFilter', TEXT, 'INVALID_MESSAGE');
  const filter: unknown = JSON.parse(text as string);
  expect(filter, 'sync.stateFilter', OBJECT, 'INVALID_FILTER');
  return filter;
}
