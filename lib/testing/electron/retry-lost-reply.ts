/**
 * V8's inspector holds a script's promise weakly. If main collects garbage after that promise has
 * settled and before the inspector has replied, the reply is lost although the script has run.
 *
 * A script whose result is needed therefore follows two rules:
 * - The script is `async`. After a synchronous script, the inspector replies only when main's current
 *   task has ended. A busy main would collect garbage before then, and lose nearly every reply.
 * - The script is safe to repeat, and is sent with `retryLostReply`.
 */
import { messageOf } from '../../errors.js';

/** Older versions of Playwright report a lost reply with the same error as an app that has exited. */
const MAX_UNEXPLAINED_FAILURES = 3;

export async function retryLostReply<Result>(evaluate: () => Promise<Result>): Promise<Result> {
  for (let unexplained = 0; ;) {
    try {
      return await evaluate();
    } catch (error) {
      const isLostReply = messageOf(error).includes('promise was garbage collected');
      if (!isLostReply && ++unexplained === MAX_UNEXPLAINED_FAILURES) throw error;
    }
  }
}
