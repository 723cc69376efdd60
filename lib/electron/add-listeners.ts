/** Adds event listeners, and returns a function that removes them. */
export function addListeners(
  emitter: NodeJS.EventEmitter,
  listeners: Record<string, (...args: never[]) => void>,
): () => void {
  const entries = Object.entries(listeners) as [string, () => void][];
  for (const [name, listener] of entries) emitter.on(name, listener);
  return () => entries.forEach(([name, listener]) => emitter.off(name, listener));
}
