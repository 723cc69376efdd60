import { timeStart } from '../../app/page.js';
import { createStore } from './store.js';

timeStart(createStore({}));
