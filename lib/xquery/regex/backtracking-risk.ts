import { descendants, type Pattern, type Repeat, subterms, type Term } from './pattern.ts';

/** What may come after a term. */
interface Follow {
  /** As `CharacterSet.mask`, with a bit more for the end of the pattern. */
  mask: bigint;
  /** Whether the rest cannot fail, so that matching never comes back. */
  isSure: boolean;
}

const END: Follow = { mask: 1n << 129n, isSure: true };
/** What a call may cost at worst, in all or for each character, whichever is more. */
const STEPS_A_CALL = 2e7;
const STEPS_A_CHARACTER = 256;
/** A count above this is as bad as no bound. */
const LONG_LOOP = 64;

function before(term: Term, follow: Follow): Follow {
  switch (term.kind) {
    case 'set':
      return { mask: term.set.mask, isSure: false };
    case 'sequence':
      return term.terms.reduceRight((rest, each) => before(each, rest), follow);
    case 'choice':
      return term.terms.map((each) => before(each, follow)).reduce(either);
    case 'group':
      return before(term.body, follow);
    case 'repeat':
      return term.min === 0 ? either(before(term.body, follow), follow) : before(term.body, follow);
    default:
      return { mask: follow.mask, isSure: false };
  }
}

function either(left: Follow, right: Follow): Follow {
  return { mask: left.mask | right.mask, isSure: left.isSure || right.isSure };
}

function overlap(masks: readonly bigint[]): boolean {
  let seen = 0n;
  for (const mask of masks) {
    if ((seen & mask) !== 0n) return true;
    seen |= mask;
  }
  return false;
}

function isAnchored(term: Term): boolean {
  if (term.kind === 'anchor') return term.anchor === 'start';
  if (term.kind === 'choice') return term.terms.every(isAnchored);
  return term.kind !== 'repeat' && subterms(term).slice(0, 1).some(isAnchored);
}

/** The most characters that the term covers, with each long loop taken once. */
function span(term: Term): number {
  const spans = subterms(term).map(span);
  if (term.kind === 'repeat') return spans[0] * (term.max <= LONG_LOOP ? term.max : 1);
  if (term.kind === 'choice') return Math.max(...spans);
  return spans.reduce((sum, each) => sum + each, Number(term.kind === 'set'));
}

/**
 * Bounds the work of JavaScript's own matcher, which nothing can interrupt. From one starting
 * point it takes at most `factor * run ** degree` steps, where no loop covers more than `run`.
 */
export class BacktrackingRisk {
  #factor = 1;
  /** Loops at whose end the next character does not settle the way. Each multiplies the work. */
  #ambiguousLoops = 0;
  /** Whether some other loop may run far and in vain. */
  #scans = false;
  /** Whether each round of some loop may try a way in vain, as a search does from each start. */
  #retries = false;
  /** For each of both kinds of loop, a JavaScript pattern for the characters that it covers. */
  readonly #alphabets = new Set<string>();
  readonly #longRuns = new Map<number, RegExp>();
  readonly #isAnchored: boolean;
  readonly #degree: number;
  readonly #safeLength: number;

  /** The pattern has no back-reference. */
  constructor({ root }: Pattern) {
    this.#visit(root, END, false);
    this.#factor *= Math.max(1, span(root) / LONG_LOOP);
    this.#isAnchored = isAnchored(root) && !this.#retries;
    this.#degree = this.#ambiguousLoops + Number(this.#scans);
    const power = this.#degree + Number(!this.#isAnchored);
    if (this.#factor > STEPS_A_CALL) this.#safeLength = -1;
    else if (power <= 1 && this.#factor <= STEPS_A_CHARACTER) this.#safeLength = Infinity;
    else this.#safeLength = (STEPS_A_CALL / this.#factor) ** (1 / Math.max(power, 1));
  }

  isSafeOn(text: string): boolean {
    return text.length <= this.#safeLength || (this.#degree > 0 && this.#hasOnlyShortRuns(text));
  }

  #hasOnlyShortRuns(text: string): boolean {
    const steps = Math.max(STEPS_A_CALL, STEPS_A_CHARACTER * text.length);
    const starts = this.#isAnchored ? 1 : text.length + 1;
    const run = 2 ** Math.floor(Math.log2(steps / starts / this.#factor) / this.#degree);
    if (run < 2) return false;
    let longRun = this.#longRuns.get(run);
    if (!longRun) {
      const runs = Array.from(
        this.#alphabets,
        (alphabet) => `(?<!${alphabet})(?:${alphabet}){${run}}`,
      );
      longRun = new RegExp(runs.join('|'), 'u');
      this.#longRuns.set(run, longRun);
    }
    return !longRun.test(text);
  }

  #visit(term: Term, follow: Follow, isInLoop: boolean): void {
    if (term.kind === 'repeat') this.#visitRepeat(term, follow, isInLoop);
    else if (term.kind === 'sequence') {
      let rest = follow;
      for (const each of term.terms.toReversed()) {
        this.#visit(each, rest, isInLoop);
        rest = before(each, rest);
      }
    } else {
      const branches = subterms(term);
      if (overlap(branches.map((each) => before(each, follow).mask))) {
        if (follow.isSure) this.#retries ||= isInLoop;
        else this.#factor *= isInLoop ? Infinity : branches.length;
      }
      for (const each of branches) this.#visit(each, follow, isInLoop);
    }
  }

  #visitRepeat({ body, min, max }: Repeat, follow: Follow, isInLoop: boolean): void {
    const again = before(body, follow).mask;
    const hasTwoWays = min < max && (again & follow.mask) !== 0n;
    const isAmbiguous = hasTwoWays && !follow.isSure;
    this.#retries ||= hasTwoWays && isInLoop;
    if (isAmbiguous && isInLoop) this.#factor = Infinity;
    else if (max <= LONG_LOOP) this.#factor *= isAmbiguous ? max - min + 1 : 1;
    else if (!follow.isSure || min > LONG_LOOP) {
      if (isAmbiguous) this.#ambiguousLoops++;
      else this.#scans = true;
      this.#addAlphabet(body);
    }
    // Rounds that match nothing are work that no length of text bounds.
    if (min > 1 && (before(body, END).mask & END.mask) !== 0n) this.#factor = Infinity;
    const next = { mask: again | follow.mask, isSure: follow.isSure && min <= 1 };
    this.#visit(body, max > 1 ? next : follow, isInLoop || max > 1);
  }

  #addAlphabet(body: Term): void {
    const sets = descendants(body).flatMap((term) => (term.kind === 'set' ? term.set.source : []));
    // The look-ahead is atomic, so sets that overlap cannot make this pattern backtrack in turn.
    this.#alphabets.add(sets.length === 1 ? sets[0] : `(?=${sets.join('|')})[^]`);
  }
}
