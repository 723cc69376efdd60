/** The tab bar. The left and right arrow keys switch tabs. */
import type { KeyboardEvent, ReactNode } from 'react';
import { shortcutLabel } from './useShortcuts';

export const TABS = ['Windows', 'Traffic', 'Send', 'Playground', 'State', 'Costs'] as const;
export type Tab = (typeof TABS)[number];

export function Tabs({ current, onChange }: { current: Tab; onChange(tab: Tab): void }): ReactNode {
  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
    const offset = key === 'ArrowLeft' ? TABS.length - 1 : 1;
    const index = (TABS.indexOf(current) + offset) % TABS.length;
    (currentTarget.children[index] as HTMLElement).focus();
    onChange(TABS[index]!);
  }

  return (
    <div role="tablist" aria-label="Panels" onKeyDown={onKeyDown}>
      {TABS.map((tab, index) => (
        <button
          key={tab}
          role="tab"
          aria-controls="panels"
          aria-selected={tab === current}
          tabIndex={tab === current ? 0 : -1}
          title={shortcutLabel(index + 1)}
          onClick={() => onChange(tab)}
        >
          {tab}
        </button>
      ))}
    </div>
  );
}
