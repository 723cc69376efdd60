// A utility process. It stands in for work that must not block main, such as database queries.
import { serve } from 'electron-redux-comm/rpc';
import type { Backend } from '../shared/backend';

serve<Backend>({
  listTemplates: () => [
    { title: 'Meeting', body: 'Present:\n\nDecided:\n\nNext steps:\n' },
    { title: 'Journal', body: 'What went well:\n\nWhat to change:\n' },
    { title: 'Shopping', body: '- Bread\n- Coffee\n' },
  ],
});
