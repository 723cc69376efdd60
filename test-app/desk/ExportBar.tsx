import { waitForWindow, type CommError } from 'electron-redux-comm';
import { remote } from 'electron-redux-comm/rpc';
import { useState, type ReactNode } from 'react';
import { useStore } from 'react-redux';
import { EXPORTER, type ExportedArticle, type Exporter } from '../common/exporter';
import { formatCount } from '../ui/format';
import { getArticle, getAuthorOf, type DeskState } from './selectors';

type Running = { written: number; total: number; cancel(): void };
type Outcome = { text: string; path?: string };

/** Longer than main ever waits to restart the exporter. */
const PATIENCE_MS = 15_000;

/** A sandboxed page cannot write files, so it calls a process that can: see exporter/index.ts. */
export function ExportBar({ ids }: { ids: string[] }): ReactNode {
  const store = useStore<DeskState>();
  const [running, setRunning] = useState<Running>();
  const [outcome, setOutcome] = useState<Outcome>({ text: 'This list, as Markdown' });

  async function start() {
    const articles = ids.map((id) => toExported(store.getState(), id));
    const controller = new AbortController();
    const showProgress = (written: number) =>
      setRunning({ written, total: articles.length, cancel: () => controller.abort() });
    const exporter = remote<Exporter>(EXPORTER, {
      onProgress: showProgress,
      signal: controller.signal,
    });

    showProgress(0);
    try {
      await waitForExporter(controller.signal);
      const path = await exporter.exportArticles(articles);
      setOutcome({ text: `Exported ${formatCount(articles.length, 'article')}`, path });
    } catch (error) {
      const { code, message } = error as CommError;
      setOutcome({ text: code === 'ABORTED' ? 'Export cancelled' : `Export failed: ${message}` });
    }
    setRunning(undefined);
  }

  return (
    <section className="export" aria-label="Export">
      {running ? (
        <small>
          {running.written.toLocaleString('en')} of {formatCount(running.total, 'article')}
          <progress aria-label="Articles written" value={running.written} max={running.total} />
        </small>
      ) : (
        <small role="status">{outcome.text}</small>
      )}
      <button
        className="button"
        disabled={!running && !ids.length}
        onClick={running?.cancel ?? start}
      >
        {running ? 'Cancel' : 'Export'}
      </button>
      {!running && outcome.path && (
        <small className="path" title={outcome.path}>
          <bdi>{outcome.path}</bdi>
        </small>
      )}
    </section>
  );
}

/** A call is not held for a process that is still starting. A cancelled one fails by itself. */
function waitForExporter(signal: AbortSignal): Promise<unknown> {
  const cancelled = new Promise((resolve) => signal.addEventListener('abort', resolve));
  return Promise.race([waitForWindow(EXPORTER, { timeoutMs: PATIENCE_MS }), cancelled]);
}

function toExported(state: DeskState, id: string): ExportedArticle {
  const { title, body } = getArticle(state, id).toJSON();
  return { title, body, author: getAuthorOf(state, id).get('name') };
}
