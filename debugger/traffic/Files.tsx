import { useRef, type ChangeEvent, type ReactNode } from 'react';
import type { Client } from '../model/client';
import { Icon } from '../ui/Icon';
import { shortcutLabel, useShortcuts } from '../ui/useShortcuts';

/** The buttons that save and open a trace. */
export function Files({ client }: { client: Client }): ReactNode {
  const picker = useRef<HTMLInputElement>(null);
  const pick = (): void => picker.current!.click();
  useShortcuts({ s: save, o: pick });

  function save(): void {
    client.fetchTrace().then(
      (text) => download('trace.json', [text]),
      () => {
        // The top bar shows the client's `saveError`.
      },
    );
  }

  async function open({ currentTarget }: ChangeEvent<HTMLInputElement>): Promise<void> {
    const [file] = currentTarget.files!;
    // Reset the input, or choosing the same file again would fire no change event.
    currentTarget.value = '';
    if (file) client.openTrace(file.name, new Uint8Array(await file.arrayBuffer().catch(() => [])));
  }

  return (
    <>
      <button
        className="button"
        title={`Save the recording as a trace (${shortcutLabel('S')})`}
        onClick={save}
      >
        <Icon name="save" /> Save
      </button>
      <button className="button" title={`Open a trace (${shortcutLabel('O')})`} onClick={pick}>
        <Icon name="open" /> Open
      </button>
      <input ref={picker} type="file" hidden onChange={open} />
    </>
  );
}

/**
 * Saves text as a download. Electron asks the user where to put it, so the page needs no file
 * access.
 */
export function download(name: string, pieces: string[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(pieces, { type: 'application/json' }));
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}
