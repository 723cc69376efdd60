import { Component, type ReactNode } from 'react';
import { messageOf } from '../../lib/errors';

/** Values come from any page, unchecked. One that cannot be drawn must not blank the debugger. */
export class Guard extends Component<{ children: ReactNode }, { failure?: string }> {
  override state: { failure?: string } = {};

  static getDerivedStateFromError(thrown: unknown): { failure: string } {
    return { failure: messageOf(thrown) };
  }

  override render(): ReactNode {
    const { failure } = this.state;
    if (failure === undefined) return this.props.children;
    return <span className="muted">This cannot be shown: {failure}</span>;
  }
}
