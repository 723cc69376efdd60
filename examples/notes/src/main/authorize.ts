import type { Action } from '@reduxjs/toolkit';
import { onlyEntities } from 'electron-redux-comm/filter';
import { allowOnly, type AllowOnly, type AuthorizeRequest } from 'electron-redux-comm/main';
import { editRedone, editUndone, noteEdited } from '../shared/notes';
import type { NoteParams } from '../shared/windows';

/**
 * Decides what each window may do. The library may do anything, and a note window may only read and
 * edit its own note. Main sets `boundName` and `params`, so a page cannot forge them.
 */
export function authorize({
  boundName,
  params,
  allowedByDefault,
}: AuthorizeRequest): boolean | AllowOnly {
  if (!allowedByDefault) return false;
  if (!boundName?.startsWith('note-')) return boundName === 'library';
  const { id }: NoteParams = params;
  return allowOnly({
    read: { notes: onlyEntities([id]) },
    dispatch: (action) => isEditOf(id, action),
  });
}

/** `match` checks only the action's type. The payload comes from a page, so check it too. */
function isEditOf(id: string, action: Action): boolean {
  if (editUndone.match(action) || editRedone.match(action)) return action.payload.id === id;
  if (!noteEdited.match(action)) return false;
  const { field, text } = action.payload;
  return action.payload.id === id && ['title', 'body'].includes(field) && typeof text === 'string';
}
