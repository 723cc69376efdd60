/** The file's text, kept slice by slice, so that only what has changed is encoded. */
import { messageOf, type CommError, type CommErrorPayload } from '../errors.js';
import { WHOLE, writeFile, writeValue, type Header, type Slices } from './format.js';

export interface Contents {
  /** Takes the slices as they are now, and says whether there is anything new to write. */
  update(slices: Slices): boolean;
  /** Why some slice is not written as it is now. */
  findFault(): CommErrorPayload | undefined;
  render(header: Header): Buffer;
}

interface Entry {
  /** As last seen. */
  value: unknown;
  /** The last value that could be saved. Of one that was there at the start, `text` is made late. */
  good?: { value: unknown; text?: Buffer };
  fault?: CommErrorPayload;
}

/** @param onFault is called when a slice that could be saved no longer can. */
export function createContents(
  first: Slices,
  unlisted: Slices<Buffer>,
  onFault: (error: CommErrorPayload) => void,
): Contents {
  const entries = new Map<string, Entry>();
  for (const [key, value] of first) entries.set(key, { value, good: { value } });
  let order = [...first.keys()];

  function encode(key: string, entry: Entry, value: unknown): boolean {
    try {
      entry.good = { value, text: writeValue(key, value) };
      entry.fault = undefined;
      return true;
    } catch (thrown) {
      const inner = (thrown as CommError).path;
      const path = [key === WHOLE ? '' : key, inner].filter(Boolean).join('.');
      const why = messageOf(thrown)
        .slice(inner ? inner.length + 2 : 0)
        .replace('be sent', 'be saved');
      const isNews = entry.fault?.path !== path;
      entry.fault = { code: 'SAVE_FAILED', message: path ? `${path}: ${why}` : why, path };
      if (isNews) onFault(entry.fault);
      return false;
    }
  }

  function textOf(key: string): Buffer | undefined {
    const entry = entries.get(key)!;
    const { good, fault } = entry;
    if (good && !good.text && !encode(key, entry, good.value)) entry.good = undefined;
    entry.fault = fault ?? entry.fault;
    return entry.good?.text;
  }

  return {
    update(slices) {
      const before = order;
      order = [...slices.keys()];
      let hasNews = before.length !== order.length || order.some((key, at) => key !== before[at]);
      for (const key of entries.keys()) if (!slices.has(key)) entries.delete(key);
      for (const [key, value] of slices) {
        if (entries.has(key) && Object.is(entries.get(key)!.value, value)) continue;
        const entry = { ...entries.get(key), value };
        entries.set(key, entry);
        if (encode(key, entry, value)) hasNews = true;
      }
      return hasNews;
    },
    findFault: () => [...entries.values()].find(({ fault }) => fault)?.fault,
    render(header) {
      const texts = order.flatMap((key) => {
        const text = textOf(key);
        return text ? [[key, text] as const] : [];
      });
      return writeFile(header, new Map([...texts, ...unlisted]));
    },
  };
}
