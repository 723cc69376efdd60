import type { IpcMainEvent, WebContents } from 'electron';
import { processSingleton } from '../values/process-singleton.js';
import { START_UP_CHANNEL } from './ipc-channels.js';
import { electron, mainProcess } from './main-process.js';

/**
 * Has every page's questions answered from now on, even while no router runs: Electron leaves a
 * page that nobody answers blocked.
 */
export function answerQuestions(): void {
  processSingleton('questions', () => {
    const { app, webContents } = electron;
    if (app.isReady()) webContents.getAllWebContents().forEach(listenTo);
    return app.on('web-contents-created', (_event, contents) => listenTo(contents));
  });
}

function listenTo(contents: WebContents): void {
  contents.ipc.on(START_UP_CHANNEL, (event: IpcMainEvent, token: unknown, question: unknown) => {
    let answer: string | undefined;
    try {
      answer = mainProcess.running?.answer(event, token, question);
    } finally {
      event.returnValue = answer ?? null;
    }
  });
}
