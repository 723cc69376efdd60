import type { List, Map, RecordOf } from 'immutable';

export interface Article {
  id: string;
  title: string;
  likes: number;
  savedAt: Date;
}

export interface DeskState {
  App: {
    selected: string | null;
    count: number;
    articles: Record<string, Article>;
    recent: Article[];
    prefs: { theme: 'light' | 'dark'; volume: number };
    draft?: { text: string };
  };
  version: number;
  native: ReadonlyMap<string, { name: string; message: string }>;
}

export type DeskAction =
  { type: 'LIKED'; payload: string } | { type: 'SAVED'; payload: Article } | { type: 'RESET' };

type Track = RecordOf<{ title: string; plays: number }>;
export interface PlayerState {
  Library: RecordOf<{ playing: string; tracks: Map<string, Track>; queue: List<string> }>;
}

export interface PlayerApi {
  seek(to: number): number;
  samples(track: string): AsyncIterable<Uint8Array>;
}

declare module 'electron-redux-comm' {
  interface Windows {
    desk: { state: DeskState; actions: DeskAction };
    player: {
      state: PlayerState;
      actions: { type: 'PLAY'; payload: number } | { type: 'RESET' };
      api: PlayerApi;
    };
    ELECTRON_PROCESS: { actions: { type: 'QUIT' }; api: { getVersion(): string } };
    [name: `note-${string}`]: { state: RecordOf<{ text: string }> };
  }
}
