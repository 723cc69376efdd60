// The shapes that more than one process knows. They are Immutable, and stay so as they cross.
import type { MapOf } from 'immutable';

export const WINDOW_NAMES = ['desk', 'reader', 'dashboard'] as const;
export type WindowName = (typeof WINDOW_NAMES)[number];

export type ArticleFields = {
  id: string;
  authorId: string;
  section: string;
  title: string;
  body: string;
  likes: number;
  savedAt: Date;
};
export type Article = MapOf<ArticleFields>;

export type AuthorFields = {
  id: string;
  name: string;
  bio: string;
};
export type Author = MapOf<AuthorFields>;

/** An entry of main's log: a window joined or left. */
export type Visit = MapOf<{ windowName: string; joined: boolean }>;
