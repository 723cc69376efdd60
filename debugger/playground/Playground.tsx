import { useDeferredValue, useMemo, type ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import { formatName, formatSize } from '../model/format';
import type { Knowledge } from '../model/recording-state';
import { readLiteral, type Reading } from '../model/parse-literal';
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

/** What the user has chosen and typed. It outlives the panel, which runs only while it is shown. */
export interface Experiment {
  source: Source;
  filter: string;
  pasted: string;
}

export const FIRST_EXPERIMENT: Experiment = {
  source: { kind: 'example' },
  filter: EXAMPLES[0]!.filter,
  pasted: '',
};

interface PlaygroundProps {
  experiment: Experiment;
  onChange(experiment: Experiment): void;
  knowledge: Knowledge;
}

export function Playground({ experiment, onChange, knowledge }: PlaygroundProps): ReactNode {
  const { source } = experiment;
  const { nodes } = knowledge.topology;
  const name = source.kind === 'window' ? source.name : undefined;
  const track = name === undefined ? undefined : knowledge.tracks.get(keyOfTrack(name, 'store'));
  const live = useDeferredValue(track ? track.current : ABSENT);
  const error = track?.error;

  // A large state takes a moment to filter and measure, and typing must not wait for that.
  const filter = useDeferredValue(experiment.filter);
  const pasted = useDeferredValue(experiment.pasted);
  const reading = useMemo(
    () => readState(source, pasted, live, error),
    [source, pasted, live, error],
  );
  const state = reading && !reading.fault ? reading.value : undefined;
  const result = useMemo(() => tryFilter(filter, state), [filter, state]);
  const slips = useMemo(() => {
    const written = readLiteral(filter);
    return written.fault ? [] : suggestKeys(written.value, state?.value);
  }, [filter, state]);
  const isAnswering = nodes.some((node) => node.name === name && node.presence === 'store');

  return (
    <div className="playground">
      <section aria-label="State">
        <div className="bar">
          <h2>State</h2>
          <SourcePicker
            source={source}
            nodes={nodes}
            onChange={(next) => onChange({ ...experiment, source: next })}
          />
          {state && <span className="muted end">{formatSize(state.size)}</span>}
        </div>
        {name && !isAnswering && (
          <p className="notice" data-tone="warn">
            {formatName(name)} has no store now.{state && ' This is its state as last seen.'}
          </p>
        )}
        {track?.flaw && (
          <p className="notice" data-tone="warn">
            A subscription fails on {track.flaw}.
          </p>
        )}
        {source.kind === 'pasted' ? (
          <Editor
            label="Pasted state"
            placeholder="Paste a state as JSON, keyed by reducer."
            value={experiment.pasted}
            onChange={(text) => onChange({ ...experiment, pasted: text })}
            fault={reading?.fault}
          />
        ) : state ? (
          <div className="scroll">
            <Tree key={name} value={state.value} rows={24} />
          </div>
        ) : reading?.fault ? (
          <Empty title="This state cannot be read">
            {reading.fault.message}. Leave that part out with the store’s <code>expose</code>{' '}
            option.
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
          value={experiment.filter}
          onChange={(text) => onChange({ ...experiment, filter: text })}
          fault={filter.trim() ? result.fault : undefined}
        />
        {slips.slice(0, 3).map((slip) => (
          <p key={slip} className="notice" data-tone="warn">
            {slip}
          </p>
        ))}
        <div className="examples" role="group" aria-label="Examples">
          <h3>Examples</h3>
          {EXAMPLES.map((example) => (
            <button
              key={example.name}
              className="button"
              aria-pressed={source.kind === 'example' && example.filter === experiment.filter}
              onClick={() =>
                onChange({ ...experiment, source: { kind: 'example' }, filter: example.filter })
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
): Reading<Measured> | undefined {
  if (source.kind === 'example') return measure(EXAMPLE_STATE);
  if (source.kind === 'pasted') {
    const reading = pasted.trim() ? readLiteral(pasted, 'state') : undefined;
    return !reading || reading.fault ? reading : measure(reading.value);
  }
  if (error !== undefined) return { fault: { message: error } };
  return live === ABSENT ? undefined : measure(live);
}
