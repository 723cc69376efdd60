// The state that every side works on.

export const counterOf =
  (type) =>
  (count = 0, action) =>
    action.type === type ? count + 1 : count;

export const counters = { ticks: counterOf('TICK'), pongs: counterOf('PONG') };

export const makeRow = (index) => ({
  id: `row-${index}`,
  title: `The title of row number ${index}`,
  author: `author-${index % 100}`,
  group: index % 2 ? 'odd' : 'even',
  likes: index % 37,
  isDraft: index % 5 === 0,
});

export const makeRows = (count) => Array.from({ length: count }, (_, index) => makeRow(index));

export const byId = (rows) => Object.fromEntries(rows.map((row) => [row.id, row]));
