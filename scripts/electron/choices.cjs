// What to do on this machine, as pure functions, since most of those machines cannot be run here.

const MINUTE = 60_000;
const FIRST_LIMIT_MS = 3 * MINUTE;
const PAUSE_MS = 60 * MINUTE;

/**
 * How long the official download may take now; 0 if it is not to be tried. A firewall that drops
 * packets would leave it waiting for ever, and a slow line needs more time than it had the last.
 *
 * @param last {{ at: number, limitMs: number, wasTooSlow: boolean } | undefined} the last failure.
 */
function downloadLimitMs(last, now) {
  if (!last) return FIRST_LIMIT_MS;
  if (now >= last.at && now - last.at < PAUSE_MS) return 0;
  return last.wasTooSlow ? Math.min(2 * last.limitMs, 48 * MINUTE) : FIRST_LIMIT_MS;
}

/**
 * Whether Chromium would abort for want of its operating-system sandbox. It refuses that to root.
 * For others it needs user namespaces, which Ubuntu 24.04 restricts, or a helper that root owns.
 */
function lacksSandbox({ platform, isRoot, hasUserNamespaces, hasSetuidHelper }) {
  return platform === 'linux' && (isRoot || !(hasUserNamespaces || hasSetuidHelper));
}

/** Before version 38, Electron looks only for an X server unless it is told otherwise. */
function displayFlags({ DISPLAY, WAYLAND_DISPLAY }) {
  return WAYLAND_DISPLAY && !DISPLAY ? ['--ozone-platform=wayland'] : [];
}

module.exports = { displayFlags, downloadLimitMs, lacksSandbox };
