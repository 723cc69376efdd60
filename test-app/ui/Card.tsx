import type { ReactNode } from 'react';

interface CardProps {
  title: string;
  /** Which part of the library feeds the card. */
  hint: string;
  children: ReactNode;
}

export function Card({ title, hint, children }: CardProps): ReactNode {
  return (
    <section className="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <small>{hint}</small>
      </header>
      {children}
    </section>
  );
}
