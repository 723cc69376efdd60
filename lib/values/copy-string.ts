/** In V8, a slice of a string keeps the whole source string in memory. A copy does not. */
export const copyString = (slice: string): string => ` ${slice}`.slice(1);
