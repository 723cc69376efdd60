import type { NoteParams } from '../../shared/windows';
import { readParams } from '../common/params';
import { render } from '../common/render';
import { Editor } from './Editor';
import { store } from './store';

render(store, <Editor id={readParams<NoteParams>().id} />);
