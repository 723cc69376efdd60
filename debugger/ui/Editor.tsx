import { useId, useRef, type ReactNode } from 'react';
import type { Fault } from '../model/parse-literal';
import './editor.css';

interface EditorProps {
  label: string;
  value: string;
  onChange(value: string): void;
  fault?: Fault;
  placeholder?: string;
}

const LINE_HEIGHT = 20;

/**
 * A text area with line numbers. A `fault` highlights its line, and its message appears underneath.
 */
export function Editor({ label, value, onChange, fault, placeholder }: EditorProps): ReactNode {
  const margin = useRef<HTMLDivElement>(null);
  const faultId = useId();
  const numbers = value.split('\n').map((_line, index) => index + 1);
  const marked = Math.min(fault?.line ?? 0, numbers.length);

  return (
    <div className="editor">
      {/* With a fault, the text takes only the room it needs, so the explanation is close by. */}
      <div
        className="text"
        style={fault && { flex: `0 1 ${(numbers.length + 1.5) * LINE_HEIGHT}px` }}
      >
        <div className="margin" ref={margin} aria-hidden>
          <code>{numbers.slice(0, Math.max(marked - 1, 0)).join('\n')}</code>
          {marked > 0 && <code className="marked">{marked}</code>}
          <code>{numbers.slice(marked).join('\n')}</code>
        </div>
        <textarea
          aria-label={label}
          aria-invalid={!!fault}
          aria-describedby={faultId}
          placeholder={placeholder}
          spellCheck={false}
          wrap="off"
          value={value}
          onChange={(event) => onChange(event.target.value)}
          onScroll={(event) => (margin.current!.scrollTop = event.currentTarget.scrollTop)}
        />
      </div>
      {fault && (
        <p id={faultId} role="alert" className="notice" data-tone="bad">
          {fault.line !== undefined && <strong>Line {fault.line}: </strong>}
          {fault.message}
        </p>
      )}
    </div>
  );
}
