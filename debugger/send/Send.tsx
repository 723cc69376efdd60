import { useMemo, useState, type FormEvent, type KeyboardEvent, type ReactNode } from 'react';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import { isAction } from '../../lib/store/slice/actions';
import { formatName, formatTime } from '../model/format';
import { readLiteral, type Reading } from '../model/parse-literal';
import type { Node } from '../model/topology';
import { Editor } from '../ui/Editor';
import { shortcutLabel } from '../ui/useShortcuts';
import './send.css';

interface SendProps {
  nodes: Node[];
  /** Why main would not take the last action. */
  unsent: string | undefined;
  onSend(target: string, action: unknown): void;
}

const FIRST_ACTION = `{
  type: 'PING',
  payload: { from: 'the debugger' },
}
`;

export function Send({ nodes, unsent, onSend }: SendProps): ReactNode {
  const [text, setText] = useState(FIRST_ACTION);
  const [choice, setChoice] = useState<string>();
  const [last, setLast] = useState<{ text: string; time: number }>();
  const reading = useMemo(() => readAction(text), [text]);

  // A chosen window that closes stays chosen, so that nothing goes to another by surprise.
  const names = nodes.map(({ name }) => name);
  const target = choice ?? names[1] ?? ELECTRON_PROCESS_NAME;
  const targets = new Set([...names, target, ALL_WINDOWS]);
  const refusal = unsent !== undefined && text === last?.text ? { message: unsent } : undefined;

  function send(event: FormEvent): void {
    event.preventDefault();
    if (reading.fault) return;
    setChoice(target);
    setLast({ text, time: Date.now() });
    onSend(target, reading.value);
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
      <Editor label="Action" value={text} onChange={setText} fault={reading.fault ?? refusal} />
      <div className="bar">
        <button className="button primary" disabled={!!reading.fault}>
          Send
        </button>
        <span className="muted">{shortcutLabel('Enter')}</span>
        <output className="muted end">
          {last && !unsent && `Sent at ${formatTime(last.time)}`}
        </output>
      </div>
      <p className="muted">
        It goes out from main, through the target’s <code>accept</code>, middleware and reducers.
        The timeline shows whether it was held or refused, and what it set off.
      </p>
    </form>
  );
}

function readAction(text: string): Reading {
  const reading = readLiteral(text, 'action');
  if (reading.fault || isAction(reading.value)) return reading;
  return {
    fault: { message: "An action is an object with a string type, as in { type: 'PING' }." },
  };
}
