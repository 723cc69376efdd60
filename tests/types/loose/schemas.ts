import { type } from 'arktype';
import { allowOnly, startRouter } from 'electron-redux-comm/main';
import { serve } from 'electron-redux-comm/rpc';
import * as v from 'valibot';
import { z } from 'zod';

interface Notes {
  read(id: string, limit?: number): string;
  clear(): void;
}
const handlers = { read: (id: string) => id, clear() {} };

serve<Notes>(handlers, { schemas: { read: z.tuple([z.string()]), clear: z.tuple([]) } });
serve<Notes>(handlers, { schemas: { read: z.tuple([z.string(), z.number().optional()]) } });
serve<Notes>(handlers, { schemas: { read: v.tuple([v.string(), v.number()]) } });
serve<Notes>(handlers, { schemas: { read: type(['string', 'number?']) } });
// The handler gets the output, so the input may have another type.
serve<Notes>(handlers, { schemas: { read: z.tuple([z.number().transform(String)]) } });
// Without an interface, any list will do.
serve(handlers, { schemas: { read: z.tuple([z.string()]) } });

// @ts-expect-error -- the wrong type of argument
serve<Notes>(handlers, { schemas: { read: z.tuple([z.number()]) } });
// @ts-expect-error -- the same in Valibot
serve<Notes>(handlers, { schemas: { read: v.tuple([v.number()]) } });
// @ts-expect-error -- the same in ArkType
serve<Notes>(handlers, { schemas: { read: type(['number']) } });
// @ts-expect-error -- an argument is missing
serve<Notes>(handlers, { schemas: { read: z.tuple([]) } });
// @ts-expect-error -- the schema is for the list of arguments, not for the first
serve<Notes>(handlers, { schemas: { read: z.string() } });
// @ts-expect-error -- no such method
serve<Notes>(handlers, { schemas: { raed: z.tuple([z.string()]) } });

serve<Notes>({
  read(id) {
    return id === this.params?.id ? id : '';
  },
  clear() {},
});

allowOnly({
  actions: { a: z.string(), b: v.string(), c: type('string') },
  limits: { messageBytes: 64_000, messagesPerSecond: 500 },
});
// @ts-expect-error -- a predicate is no schema
allowOnly({ actions: { a: () => true } });
// @ts-expect-error -- a window has no such limit of its own
allowOnly({ limits: { depth: 3 } });

startRouter().reauthorize();
startRouter().reauthorize('panel');
