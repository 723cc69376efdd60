/** The options of `manageWindows`, and their validation. */
import type { BrowserWindow, BrowserWindowConstructorOptions } from 'electron';
import type { ErrorHandler } from '../../errors.js';
import {
  BOOLEAN,
  expect,
  expectOptions,
  FUNCTION,
  OBJECT,
  TEXT,
} from '../../values/check-arguments.js';
import type { ManagedWindow } from '../../windows/window-entry.js';

/** Something that a window may show: a `file`, as for `loadFile`, or a `url`. */
export type WindowPage = (
  | {
      /** The HTML file to load, as for `loadFile`. */
      file: string;
      url?: never;
    }
  | {
      /** The absolute URL to load, as for `loadURL`. */
      url: string;
      file?: never;
    }
) & {
  /**
   * The options for `new BrowserWindow`. By default, `sandbox` and `contextIsolation` are on, and
   * `nodeIntegration` is off.
   */
  options?: Omit<BrowserWindowConstructorOptions, 'show'>;
};

/** The options of `manageWindows`. */
export interface ManageWindowsOptions<State> {
  /** The pages that windows may load. The list and its actions can only choose among these keys. */
  pages: Readonly<Record<string, WindowPage>>;
  /**
   * Reopens a window with the bounds and the maximized state that it last had under its name, after
   * a close or a restart, unless `open` says otherwise. They are kept in a file in `userData`.
   * Default: `false`.
   */
  remember?: boolean;
  /**
   * Finds the list of windows in the state. Default: the key `windows` of a plain or Immutable
   * state.
   */
  select?(state: State): readonly ManagedWindow[];
  /** Called with each new window, before its page loads. */
  onCreate?(window: BrowserWindow, name: string): void;
  /**
   * Gets errors, such as a page that failed to load. Default: a `COMM_ERROR` action in main's store
   * if that store has the enhancer, and otherwise `console.error`.
   */
  onError?: ErrorHandler;
}

const PATH = 'manageWindows';

/** @throws CommError for the first option that is wrong. */
export function checkOptions<State>(options: ManageWindowsOptions<State>): void {
  expectOptions(options, PATH, {
    pages: OBJECT,
    remember: BOOLEAN,
    select: FUNCTION,
    onCreate: FUNCTION,
    onError: FUNCTION,
  });
  const pages = Object.entries(options.pages ?? {});
  const hasPages = (): boolean => pages.length > 0;
  expect(options.pages, `${PATH}.pages`, ['at least one page', hasPages], 'INVALID_OPTION');

  for (const [key, page] of pages) {
    const path = `${PATH}.pages.${key}`;
    expectOptions(page, path, { file: TEXT, url: ['an absolute URL', isUrl], options: OBJECT });
    const hasOneSource = (): boolean => !page.file !== !page.url;
    expect(page, path, ['either a file or a url', hasOneSource], 'INVALID_OPTION');
  }
}

function isUrl(value: unknown): boolean {
  try {
    return typeof value === 'string' && !!new URL(value);
  } catch {
    return false;
  }
}
