import { render } from '../common/render';
import { Library } from './Library';
import { store } from './store';

render(store, <Library />);
