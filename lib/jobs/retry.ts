import { hasStatus } from '../contract/problem.ts';
import { sleepUntil, type Clock } from './clock.ts';

const PAUSES = [20, 100, 400, 1500];

/** Repeats an idempotent step through a short storage fault, so that a run need not start over. */
export async function retrying<Result>(clock: Clock, step: () => Promise<Result>): Promise<Result> {
  for (const pause of PAUSES) {
    try {
      return await step();
    } catch (error) {
      if (!hasStatus(error, 503)) throw error;
      await sleepUntil(clock, clock.now() + pause);
    }
  }
  return step();
}
