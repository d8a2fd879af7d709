import { MatchObserver } from '../calls/match-observer.ts';
import type { Run } from '../calls/run.ts';
import type { Value } from '../values/sequence.ts';

/**
 * Evaluates an argument of a function that has the traits `observesMatches` and `onDemand`. The
 * observer then knows `scoresOf` its items, or the `wordsIn` each text node.
 */
export function observeMatches(
  run: Run,
  wants: 'scores' | 'positions',
  argument: { evaluate(): Value },
): { value: Value; observer: MatchObserver } {
  const outer = run.observer;
  const observer = (run.observer = new MatchObserver(wants, outer));
  try {
    return { value: argument.evaluate(), observer };
  } finally {
    run.observer = outer;
  }
}
