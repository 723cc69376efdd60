const days = new Intl.DateTimeFormat('en', { dateStyle: 'medium' });

export function formatDay(date: Date): string {
  return days.format(date);
}

/** "1 like", "3,000 articles". */
export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
