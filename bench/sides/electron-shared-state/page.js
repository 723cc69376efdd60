import { createSharedStore } from 'electron-shared-state';
import { driveSharedStore } from '../../app/shared.js';

driveSharedStore(createSharedStore({ count: 0 }));
