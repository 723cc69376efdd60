import { Component, type ReactNode } from 'react';
import { messageOf } from '../../lib/errors';

/**
 * Shows an error in place of its children. Values from the app's pages are not validated, and one
 * that fails to render must not blank the whole debugger.
 */
export class ErrorBoundary extends Component<{ children: ReactNode }, { failure?: string }> {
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
