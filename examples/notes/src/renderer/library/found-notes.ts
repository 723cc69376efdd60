import { useLiveQuery } from 'electron-redux-comm/react';
import type { Note } from '../../shared/notes';
import type { LibraryState } from './store';

/** The list does not show a note's undo history, so this window does not hold it. */
const FIELDS = ['title', 'body', 'createdAt'] as const;

export type Summary = Pick<Note, 'id' | (typeof FIELDS)[number]>;

interface FoundNotes {
  notes: Summary[];
  hasMore: boolean;
  isLoading: boolean;
}

const useAppQuery = useLiveQuery.withTypes<LibraryState>();

/** The first notes whose title or body has the text. Main does the searching. */
export function useFoundNotes(text: string, limit: number): FoundNotes {
  const page = { orderBy: { createdAt: 'asc' }, limit, fields: FIELDS } as const;
  // A `where` needs all its fields to match, so "title or body" takes two queries.
  const results = [
    useAppQuery('notes', { ...page, where: { title: { contains: text } } }),
    useAppQuery('notes', { ...page, where: { body: { contains: text } } }),
  ];
  const notes = [...new Set(results.flatMap(({ rows }) => rows))];
  return {
    notes: notes.sort((a, b) => a.createdAt - b.createdAt).slice(0, limit),
    hasMore: notes.length > limit || results.some(({ total }) => total > limit),
    isLoading: results.some(({ status }) => status === 'loading'),
  };
}
