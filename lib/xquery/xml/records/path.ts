import { isNCName } from '../../base/characters.ts';
import { xqError } from '../../values/errors.ts';
import { localKeys, nameId, names } from '../../values/node-names.ts';

/** A test for elements. A part of the name that is absent may be anything. */
export interface RecordStep {
  /** Whether `//` comes before it. */
  isDescendant: boolean;
  uri?: string;
  local?: string;
}

/** The steps from the document to its records. */
export type RecordPath = readonly RecordStep[];

/** The states of a match are the bits of a small integer. */
const MOST_STEPS = 29;
const STEP = /\s*(\/\/?|^)\s*(?:Q\{([^{}]*)\}|([^\s/:[(|]+):(?!:))?([^\s/:[(|]+)\s*/y;

function refuse(text: string, at: number): never {
  const rest = text.slice(at).trim();
  throw xqError(
    'XPST0003',
    `The path of the records, "${text}", ${rest ? `cannot have "${rest}"` : 'names no element'}. It may only have element names or * between / and //, as in /export/record. Test anything else on each record.`,
  );
}

/** In `namespaces`, the key `''` is the namespace of names without a prefix. */
export function parseRecordPath(
  text: string,
  namespaces: Readonly<Record<string, string>> = {},
): RecordPath {
  const bound = new Map(Object.entries({ '': '', ...namespaces }));
  const steps: RecordStep[] = [];
  let at = 0;
  do {
    STEP.lastIndex = at;
    const found: (string | undefined)[] = STEP.exec(text) ?? refuse(text, at);
    const [, slashes, braced, prefix, local = ''] = found;
    if (local !== '*' && !isNCName(local)) refuse(text, at);
    if (prefix && (prefix === '*' ? local === '*' : !isNCName(prefix))) refuse(text, at);
    const step: RecordStep = { isDescendant: slashes === '//' };
    if (local !== '*') step.local = local;
    if (braced !== undefined) step.uri = braced.trim();
    else if ((prefix ?? local) !== '*') {
      step.uri = bound.get(prefix ?? '');
      if (step.uri === undefined) {
        throw xqError('XPST0081', `The prefix ${prefix} in "${text}" has no namespace declared.`);
      }
    }
    steps.push(step);
    at = STEP.lastIndex;
  } while (at < text.length);
  return steps;
}

/** Follows a path down a tree. In a state, bit n says that the first n steps have matched. */
export class PathMatcher {
  static readonly START = 1;
  readonly #path: RecordPath;
  readonly #localKeys: number[];
  /** The steps that stay open for all descendants. */
  readonly #lasting: number;
  readonly #complete: number;

  constructor(path: RecordPath) {
    if (path.length > MOST_STEPS) {
      throw xqError('XPST0003', `The path of the records has more than ${MOST_STEPS} steps.`);
    }
    this.#path = path;
    this.#localKeys = path.map(({ local }) => (local === undefined ? -1 : nameId('', local)));
    this.#lasting = path.reduce((bits, step, n) => bits | (Number(step.isDescendant) << n), 0);
    this.#complete = 1 << path.length;
  }

  /** The state of a child element with this name. */
  enter(state: number, name: number): number {
    let next = state & this.#lasting;
    for (let n = 0; n < this.#path.length; n++) {
      if ((state & (1 << n)) === 0) continue;
      const key = this.#localKeys[n];
      if (key >= 0 && key !== localKeys[name]) continue;
      const { uri } = this.#path[n];
      if (uri === undefined || uri === names[name].uri) next |= 2 << n;
    }
    return next;
  }

  isRecord(state: number): boolean {
    return state >= this.#complete;
  }

  mayHoldRecords(state: number): boolean {
    return (state & ~this.#complete) !== 0;
  }
}
