import { combineSlices } from '@reduxjs/toolkit';
import { notesReducer } from '../../shared/notes';
import { caret } from './caret';

export const reducer = combineSlices({ notes: notesReducer }, caret);
