/**
 * Counts what the open windows send over IPC, as Electron sees it.
 * Resolves to a function that gives the bytes since it was last called.
 */
export async function meterTraffic(app) {
  const meter = await app.evaluateHandle(({ webContents }) => {
    const meter = { bytes: 0 };
    for (const contents of webContents.getAllWebContents()) {
      contents.on('ipc-message', (_event, _channel, ...parts) => {
        meter.bytes += Buffer.byteLength(parts.join(''));
      });
    }
    return meter;
  });

  return () =>
    meter.evaluate((meter) => {
      const { bytes } = meter;
      meter.bytes = 0;
      return bytes;
    });
}

/** A PNG of the whole display, once every window has painted its latest state. */
export async function captureScreen(app) {
  // A screenshot of a page returns only after the page has drawn a frame.
  await Promise.all(app.windows().map((page) => page.screenshot()));
  const png = await app.evaluate(async ({ desktopCapturer, screen }) => {
    const thumbnailSize = screen.getPrimaryDisplay().size;
    const [source] = await desktopCapturer.getSources({ types: ['screen'], thumbnailSize });
    return source.thumbnail.toPNG().toString('base64');
  });
  return Buffer.from(png, 'base64');
}
