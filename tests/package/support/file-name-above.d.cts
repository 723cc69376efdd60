export function fileNameAbove(page: string, line: number): string | undefined;
