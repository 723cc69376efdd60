/** The Send tab: an editor for an action, which main then sends as a Global Action. */
import { useMemo, useState, type FormEvent, type KeyboardEvent, type ReactNode } from 'react';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import { isAction } from '../../lib/store/slice/actions';
import { formatName, formatTime } from '../model/format';
import { parseLiteral, type ParseResult } from '../model/parse-literal';
import type { Node } from '../model/graph-types';
import { Editor } from '../ui/Editor';
import { shortcutLabel } from '../ui/useShortcuts';
import './send.css';

interface SendProps {
  nodes: Node[];
  /** Why the last action was not sent. */
  sendError: string | undefined;
  onSend(target: string, action: unknown): void;
}

const INITIAL_ACTION = `{
  type: 'PING',
  payload: { from: 'the debugger' },
}
`;

export function Send({ nodes, sendError, onSend }: SendProps): ReactNode {
  const [text, setText] = useState(INITIAL_ACTION);
  const [choice, setChoice] = useState<string>();
  const [last, setLast] = useState<{ text: string; time: number }>();
  const parsed = useMemo(() => readAction(text), [text]);

  // The chosen target stays selected after its window closes, so that an action never goes to
  // another window unexpectedly.
  const names = nodes.map(({ name }) => name);
  const target = choice ?? names[1] ?? ELECTRON_PROCESS_NAME;
  const targets = new Set([...names, target, ALL_WINDOWS]);
  const refusal =
    sendError !== undefined && text === last?.text ? { message: sendError } : undefined;

  function send(event: FormEvent): void {
    event.preventDefault();
    if (parsed.fault) return;
    setChoice(target);
    setLast({ text, time: Date.now() });
    onSend(target, parsed.value);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) send(event);
  }

  return (
    <form className="send" onSubmit={send} onKeyDown={onKeyDown}>
      <div className="bar">
        <h2>Send a Global Action to</h2>
        <select
          aria-label="Target"
          value={target}
          onChange={(event) => setChoice(event.target.value)}
        >
          {[...targets].map((name) => (
            <option key={name} value={name}>
              {name === ALL_WINDOWS ? 'all windows' : formatName(name)}
            </option>
          ))}
        </select>
      </div>
      <Editor label="Action" value={text} onChange={setText} fault={parsed.fault ?? refusal} />
      <div className="bar">
        <button className="button primary" disabled={!!parsed.fault}>
          Send
        </button>
        <span className="muted">{shortcutLabel('Enter')}</span>
        <output className="muted end">
          {last && !sendError && `Sent at ${formatTime(last.time)}`}
        </output>
      </div>
      <p className="muted">
        It goes out from main, through the target’s <code>accept</code>, middleware and reducers.
        The timeline shows whether it was held or refused, and what it set off.
      </p>
    </form>
  );
}

function readAction(text: string): ParseResult {
  const parsed = parseLiteral(text, 'action');
  if (parsed.fault || isAction(parsed.value)) return parsed;
  return {
    fault: { message: "An action is an object with a string type, as in { type: 'PING' }." },
  };
}
