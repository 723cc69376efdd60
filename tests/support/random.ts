/** A seeded source of random choices, so that a run can be reproduced. */
export function createRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  function next() {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
  }
  const below = (limit) => Math.floor(next() * limit);
  return {
    below,
    chance: (probability) => next() < probability,
    pick: (items) => items[below(items.length)],
  };
}
