import { render } from '../common/render';
import { Editor } from './Editor';
import { noteId, store } from './store';

render(store, <Editor id={noteId} />);
