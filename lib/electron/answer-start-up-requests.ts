import type { IpcMainEvent, WebContents } from 'electron';
import { processSingleton } from '../values/process-singleton.js';
import { START_UP_CHANNEL } from './ipc-channels.js';
import { electron, mainProcess } from './main-process.js';

/**
 * Answers every page's synchronous start-up request from now on. While no router runs, the answer
 * is `null`. There must always be an answer, because Electron blocks a page until its `sendSync`
 * gets one.
 */
export function answerStartUpRequests(): void {
  processSingleton('questions', () => {
    const { app, webContents } = electron;
    if (app.isReady()) webContents.getAllWebContents().forEach(listenTo);
    return app.on('web-contents-created', (_event, contents) => listenTo(contents));
  });
}

function listenTo(contents: WebContents): void {
  contents.ipc.on(START_UP_CHANNEL, (event: IpcMainEvent, token: unknown, request: unknown) => {
    let answer: string | undefined;
    try {
      answer = mainProcess.running?.answerStartUp(event, token, request);
    } finally {
      event.returnValue = answer ?? null;
    }
  });
}
