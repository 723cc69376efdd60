/**
 * The Playground tab: runs a filter on a state as the user types. `SourcePicker` chooses the state,
 * `run-filter.ts` runs the filter, and `Result` shows the view. `examples.ts` has the built-in
 * examples.
 */
import { useDeferredValue, useMemo, type ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import { formatName, formatSize } from '../model/format';
import type { RecordingState } from '../model/panel-data';
import { parseLiteral, type ParseResult } from '../model/parse-literal';
import { suggestKeys } from '../model/suggestions';
import { keyOfTrack } from '../model/state-history';
import { Editor } from '../ui/Editor';
import { Empty } from '../ui/Empty';
import { Tree } from '../ui/Tree';
import { EXAMPLE_STATE, EXAMPLES } from './examples';
import { Result } from './Result';
import { SourcePicker, type Source } from './SourcePicker';
import { measure, tryFilter, type Measured } from './run-filter';
import './playground.css';

/**
 * What the user has chosen and typed. `Panels` holds it, because the playground is unmounted while
 * hidden.
 */
export interface PlaygroundInput {
  source: Source;
  filter: string;
  pasted: string;
}

export const INITIAL_PLAYGROUND_INPUT: PlaygroundInput = {
  source: { kind: 'example' },
  filter: EXAMPLES[0]!.filter,
  pasted: '',
};

interface PlaygroundProps {
  playgroundInput: PlaygroundInput;
  onChange(playgroundInput: PlaygroundInput): void;
  recordingState: RecordingState;
}

export function Playground({
  playgroundInput,
  onChange,
  recordingState,
}: PlaygroundProps): ReactNode {
  const { source } = playgroundInput;
  const { nodes } = recordingState.topology;
  const name = source.kind === 'window' ? source.name : undefined;
  const track =
    name === undefined ? undefined : recordingState.tracks.get(keyOfTrack(name, 'store'));
  const live = useDeferredValue(track ? track.current : ABSENT);
  const error = track?.error;

  // A large state takes a moment to filter and measure, and typing must not wait for that.
  const filter = useDeferredValue(playgroundInput.filter);
  const pasted = useDeferredValue(playgroundInput.pasted);
  const parsed = useMemo(
    () => readState(source, pasted, live, error),
    [source, pasted, live, error],
  );
  const state = parsed && !parsed.fault ? parsed.value : undefined;
  const result = useMemo(() => tryFilter(filter, state), [filter, state]);
  const suggestions = useMemo(() => {
    const written = parseLiteral(filter);
    return written.fault ? [] : suggestKeys(written.value, state?.value);
  }, [filter, state]);
  const hasStore = nodes.some((node) => node.name === name && node.presence === 'store');

  return (
    <div className="playground">
      <section aria-label="State">
        <div className="bar">
          <h2>State</h2>
          <SourcePicker
            source={source}
            nodes={nodes}
            onChange={(next) => onChange({ ...playgroundInput, source: next })}
          />
          {state && <span className="muted end">{formatSize(state.size)}</span>}
        </div>
        {name && !hasStore && (
          <p className="notice" data-tone="warn">
            {formatName(name)} has no store now.{state && ' This is its state as last seen.'}
          </p>
        )}
        {track?.serializationError && (
          <p className="notice" data-tone="warn">
            A subscription fails on {track.serializationError}.
          </p>
        )}
        {source.kind === 'pasted' ? (
          <Editor
            label="Pasted state"
            placeholder="Paste a state as JSON, keyed by reducer."
            value={playgroundInput.pasted}
            onChange={(text) => onChange({ ...playgroundInput, pasted: text })}
            fault={parsed?.fault}
          />
        ) : state ? (
          <div className="scroll">
            <Tree key={name} value={state.value} rows={24} />
          </div>
        ) : parsed?.fault ? (
          <Empty title="This state cannot be read">
            {parsed.fault.message}. Leave that part out with the store’s <code>expose</code> option.
          </Empty>
        ) : (
          <Empty title="Waiting for its state">It comes once that window has a store.</Empty>
        )}
      </section>

      <section aria-label="Filter">
        <div className="bar">
          <h2>Filter</h2>
          <span className="muted clipped end">Type one, or paste it from your code</span>
        </div>
        <Editor
          label="Filter text"
          placeholder="{ App: { articles: ['selected'] } }"
          value={playgroundInput.filter}
          onChange={(text) => onChange({ ...playgroundInput, filter: text })}
          fault={filter.trim() ? result.fault : undefined}
        />
        {suggestions.slice(0, 3).map((suggestion) => (
          <p key={suggestion} className="notice" data-tone="warn">
            {suggestion}
          </p>
        ))}
        <div className="examples" role="group" aria-label="Examples">
          <h3>Examples</h3>
          {EXAMPLES.map((example) => (
            <button
              key={example.name}
              className="button"
              aria-pressed={source.kind === 'example' && example.filter === playgroundInput.filter}
              onClick={() =>
                onChange({
                  ...playgroundInput,
                  source: { kind: 'example' },
                  filter: example.filter,
                })
              }
            >
              {example.name}
            </button>
          ))}
        </div>
      </section>

      <Result result={result} state={state} />
    </div>
  );
}

function readState(
  source: Source,
  pasted: string,
  live: unknown,
  error: string | undefined,
): ParseResult<Measured> | undefined {
  if (source.kind === 'example') return measure(EXAMPLE_STATE);
  if (source.kind === 'pasted') {
    const parsed = pasted.trim() ? parseLiteral(pasted, 'state') : undefined;
    return !parsed || parsed.fault ? parsed : measure(parsed.value);
  }
  if (error !== undefined) return { fault: { message: error } };
  return live === ABSENT ? undefined : measure(live);
}
