import { combineSlices } from '@reduxjs/toolkit';
import { notesReducer } from '../../shared/notes';
import { api } from './api';
import { search } from './search';

export const reducer = combineSlices({ notes: notesReducer }, search, api);
