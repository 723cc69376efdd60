/** In main: works out what a window gets of the synced slices, from its request and its permissions. */
import { CommError } from '../../errors.js';
import { compileFilter } from '../../filter/compile.js';
import { intersectShapes, parseInPlaceFilter, shapeOf } from '../../filter/shape.js';
import type { Selection } from '../../replica/main/broadcaster.js';
import type { ReadRequest } from '../../replica/main/writers.js';
import { expect, OBJECT, TEXT, TEXTS } from '../../values/check-arguments.js';
import { findNearest } from '../../values/error-text.js';
import { partOf, pick } from './slice-values.js';

/** @throws CommError if the request is invalid, or names a slice that main does not sync. */
export function selectForWindow(
  { part, filter, permissions }: ReadRequest,
  mainSlices: readonly string[],
  getState: () => unknown,
): Selection {
  expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
  const slices = partOf(part!);
  const whole = Object.fromEntries(slices.map((name) => [name, true]));
  const readable = permissions ? pick(permissions.read ?? {}, slices) : whole;
  const readFilter = parseInPlaceFilter(readable, 'allowOnly.read');
  const readShape = shapeOf(readFilter);

  // Only a slice that the window may read is checked, so that it cannot probe for others.
  const unlisted = [...readShape.keys()].find((name) => !mainSlices.includes(name));
  if (unlisted !== undefined) {
    const meant = permissions ? undefined : findNearest(unlisted, mainSlices);
    const hint = meant ? `; did you mean "${meant}"?` : '';
    const message = `main's store does not list "${unlisted}" in sync.slices${hint}`;
    throw new CommError('NOT_ALLOWED', message);
  }
  if (filter === undefined && !permissions) {
    return { key: JSON.stringify(slices), read: () => pick(getState(), slices) };
  }

  const wanted = { ...whole, ...pick(parseFilterText(filter ?? '{}'), slices) };
  const ownFilter = parseInPlaceFilter(wanted, 'sync.stateFilter');
  const ownShape = shapeOf(ownFilter);
  // The window's filter runs on what it may read, so not even its selectors can see the rest.
  const [readView, ownView] = [compileFilter(readFilter), compileFilter(ownFilter)];
  return {
    key: JSON.stringify([slices, wanted, readable]),
    read: () => ownView(readView(getState())),
    partial: {
      shape: intersectShapes(ownShape, readShape),
      denied: [...ownShape.keys()].filter((name) => !readShape.has(name)),
    },
  };
}

function parseFilterText(text: unknown): unknown {
  expect(text, 'sync.stateFilter', TEXT, 'INVALID_MESSAGE');
  const filter: unknown = JSON.parse(text as string);
  expect(filter, 'sync.stateFilter', OBJECT, 'INVALID_FILTER');
  return filter;
}
