// Earlier versions of the demo kept saves and likes in the desk's localStorage.
import { stored } from '../common/stored';

const ID = /^(article|author)-\d+$/;

/** The mark is saved with what was taken, and the originals stay, so a crash loses nothing. */
export function takeOverLocalStorage(): void {
  if (stored.getState().hasReadLocalStorage) return;
  const ids = Object.keys(localStorage).filter((key) => ID.test(key));
  stored.setState((draft) => {
    for (const id of ids) draft.changes[id] = { ...read(id), ...draft.changes[id] };
    draft.hasReadLocalStorage = true;
  }, 'take over');
}

function read(id: string): object {
  const reviveDate = (key: string, value: string) => (key === 'savedAt' ? new Date(value) : value);
  try {
    return JSON.parse(localStorage.getItem(id)!, reviveDate);
  } catch {
    // One damaged entry must not cost the others.
    return {};
  }
}
