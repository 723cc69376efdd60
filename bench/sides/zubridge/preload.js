import { preloadBridge } from '@zubridge/electron/preload';
import { contextBridge } from 'electron';

// Batching would make each single action wait for its window to close.
contextBridge.exposeInMainWorld('zubridge', preloadBridge({ enableBatching: false }).handlers);
