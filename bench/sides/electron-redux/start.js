import { stateSyncEnhancer } from 'electron-redux/renderer';
import { combineReducers, legacy_createStore } from 'redux';
import { timeStart } from '../../app/page.js';
import { counters } from '../../app/state.js';

timeStart(legacy_createStore(combineReducers(counters), stateSyncEnhancer()));
