// The actions that cross between processes. They are ordinary Redux actions: the sender decides
// where one goes, with `makeGlobalAction`, or the receiver asks for it, with `actionTypes`.

export const ARTICLE_LIKED = 'ARTICLE_LIKED';
export const ARTICLE_SAVED = 'ARTICLE_SAVED';
export const DEBUGGER_REQUESTED = 'DEBUGGER_REQUESTED';
export const TILING_REQUESTED = 'TILING_REQUESTED';

export type ArticleLiked = { type: typeof ARTICLE_LIKED; payload: { id: string } };
export type ArticleSaved = {
  type: typeof ARTICLE_SAVED;
  payload: { id: string; title: string; savedAt: Date };
};

/** The reader sends this to the desk. */
export function articleLiked(id: string): ArticleLiked {
  return { type: ARTICLE_LIKED, payload: { id } };
}

/** The desk dispatches this to itself, and the dashboard listens in. */
export function articleSaved(id: string, title: string): ArticleSaved {
  return { type: ARTICLE_SAVED, payload: { id, title, savedAt: new Date() } };
}
