import { onlyEntities } from 'electron-redux-comm/filter';
import { allowOnly, type AllowOnly, type AuthorizeRequest } from 'electron-redux-comm/main';
import { z } from 'zod';
import { editRedone, editUndone, noteEdited } from '../shared/notes';
import type { NoteParams } from '../shared/windows';
import { hasAppOrigin } from './pages';

/**
 * Decides what each window may do. The library may do anything, and a note window may only read and
 * edit its own note. Main sets `boundName` and `params`, so a page cannot forge them.
 */
export function authorize({
  boundName,
  url,
  params,
  allowedByDefault,
}: AuthorizeRequest): boolean | AllowOnly {
  // A window keeps its name when it navigates, so check where its page comes from.
  if (!allowedByDefault || !hasAppOrigin(url)) return false;
  if (!boundName?.startsWith('note-')) return boundName === 'library';
  const { id }: NoteParams = params;
  const ownNote = z.object({ id: z.literal(id) });
  return allowOnly({
    read: { notes: onlyEntities([id]) },
    actions: {
      [noteEdited.type]: ownNote.extend({ field: z.enum(['title', 'body']), text: z.string() }),
      [editUndone.type]: ownNote,
      [editRedone.type]: ownNote,
    },
  });
}
