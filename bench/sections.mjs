// The headings of docs/performance.md, each with the ids of its rows.
export const sections = [
  { heading: 'Actions', ids: /^(burst|round-trip|dispatch)/ },
  { heading: 'Synced slices and shared stores', ids: /^(synced|shared)/ },
  { heading: 'Partial sync', ids: /^partial/ },
  { heading: 'Tables and live queries', ids: /^table/ },
  { heading: 'Subscriptions to state', ids: /^(counter|edit|snapshot|subscribers|hooks)/ },
  { heading: 'Calls and streams', ids: /^(call|echo|stream)/ },
  { heading: 'Saved state', ids: /^saved/ },
  { heading: 'Start-up and bundle size', ids: /^(first-state|start|size)/ },
  { heading: 'Memory', ids: /^heap/ },
];
