/**
 * Changes of permission in the model of partial windows: the event, the pages that ignore it, and the
 * check that main does nothing that a window may no longer ask for.
 */
import { readFrame } from '../../../../lib/link/frames';
import { intersect, pickRights, REFUSED, WHOLE, WINDOWS } from './app';

/** Gives one window, or several, another answer from `authorize`. */
export function changePermissions(world) {
  const { random, rights, network } = world;
  const names = random.chance(0.2)
    ? WINDOWS.filter(() => random.chance(0.5))
    : [random.pick(WINDOWS)];
  for (const name of names) {
    const old = rights.get(name);
    const fresh = pickRights(random, name);
    const field = random.pick(Object.keys(fresh));
    const edited = old && old !== REFUSED ? { ...old, [field]: fresh[field] } : fresh;
    rights.set(name, random.pick([edited, edited, edited, fresh, fresh, undefined, REFUSED]));

    for (const process of world.loads.filter((each) => each.name === name)) {
      process.changedAt = ++world.count;
      process.isDeaf ||= random.chance(0.15);
      process.page.constantPart = intersect(
        process.page.constantPart,
        process.rights?.readable ?? WHOLE,
      );
    }
  }
  network.reauthorize(names.length === 1 ? names[0] : undefined);
}

/** A deaf page goes on as if it had its old permissions, with all that it had open. */
export function ignoreChanges(frame) {
  let heard = '';
  readFrame(frame, (header, body) => {
    if (!['peers', 'refused', 'restart'].includes(JSON.parse(header).kind))
      heard += `${header}\n${body}\n`;
  });
  return heard;
}

/** Call this in main, as something happens that the window `source` has asked for. */
export function expectPermitted(world, source, what, isPermitted) {
  const rights = world.rights.get(source);
  if (rights && (rights === REFUSED || !isPermitted(rights))) {
    world.forbidden.push(`${what} by ${source} happened in main`);
  }
}
