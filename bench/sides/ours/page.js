import { setUp, timeFirstLine } from '../../app/page.js';
import { createStore } from './store.js';
import { offerWorks } from './works.js';

if (setUp.rows) {
  timeFirstLine((reducers) =>
    createStore({ reducers, sync: { slices: ['rows'] }, immediate: true }),
  );
} else {
  offerWorks();
}
