import { useId, type ReactNode } from 'react';

interface FieldProps {
  label: string;
  value: string;
  onChange(value: string): void;
  multiline?: boolean;
  className?: string;
}

export function Field({
  label,
  value,
  onChange,
  multiline,
  className = '',
}: FieldProps): ReactNode {
  const id = useId();
  const Control = multiline ? 'textarea' : 'input';
  return (
    <div className={`field ${className}`}>
      <label className="eyebrow" htmlFor={id}>
        {label}
      </label>
      <Control
        id={id}
        value={value}
        spellCheck={false}
        onChange={(event) => onChange(event.target.value)}
      />
    </div>
  );
}
