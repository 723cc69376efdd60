import Store from 'electron-store';
import { host } from '../../app/host.js';
import { savingWorks } from '../../app/saving.js';

host(
  savingWorks(() => {
    const store = new Store({ name: 'table' });
    return {
      read: () => store.get('rows'),
      setRows: (rows) => store.set('rows', rows),
      setLikes: (id, likes) => store.set(`rows.${id}.likes`, likes),
      flush() {},
      close() {},
    };
  }),
);
