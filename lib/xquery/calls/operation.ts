import type { Receiver } from '../construct/receiver.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import type { Effect } from './builtin.ts';

/**
 * A function of a front end's own runtime, which no user can name. Nothing is checked or converted
 * on the way: it gets the call's data and then its arguments as `Value`s, and must give a `Value`
 * of its type. An object of the front end can travel between operations as an `item()`.
 */
export interface Operation {
  /** For plans. */
  name: string;
  type: SequenceType;
  effects: readonly Effect[];
  /** It may give stored documents, which an index can then narrow down. */
  givesCollection?: boolean;
  value: (...args: never[]) => unknown;
  /** Adds the same result to the node that is being built, without making it first. */
  into?: (receiver: Receiver, ...args: never[]) => void;
}
