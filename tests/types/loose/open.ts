import { windowActions } from 'electron-redux-comm/windows';

declare const name: string;
windowActions.open(name);
windowActions.open(name, { page: name, params: { anything: true } });
