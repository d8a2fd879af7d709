import { unitAt } from '../base/units.ts';
import { budget } from '../values/budget.ts';
import { quote } from '../values/describe.ts';
import { xqError } from '../values/errors.ts';
import { areCaseVariants } from './case-variants.ts';
import type { Anchor } from './pattern.ts';
import {
  ADVANCED,
  ANCHOR,
  CONSUME,
  FORK,
  type Instruction,
  type Program,
  REFERENCE,
  SAVE,
} from './program.ts';

/** The start and end of each group in turn, from the whole match on; -1 for one that took no part. */
export type Match = readonly number[];

const MOST_REMEMBERED = 2 ** 29;
/** Without that memory the work has no bound but these. */
const STEPS_A_CALL = 2e7;
const STEPS_A_CHARACTER = 200;
const STEPS_A_REPORT = 4096;
const NEWLINE = 0xa;

function holds(anchor: Anchor | undefined, text: string, offset: number): boolean {
  if (anchor === 'start') return offset === 0;
  if (anchor === 'end') return offset === text.length;
  const followsNewline = unitAt(text, offset - 1) === NEWLINE;
  if (anchor === 'line-start') return offset === 0 || (followsNewline && offset < text.length);
  return offset === text.length ? !followsNewline : unitAt(text, offset) === NEWLINE;
}

/**
 * A backtracking matcher for one text that answers to the budget. It never takes the same fork at
 * the same offset twice, so its time is linear in the text unless there are back-references.
 */
export class Matcher {
  readonly #program: Program;
  readonly #text: string;
  readonly #registers: number[];
  /** A bit for each offset and fork. */
  readonly #taken: Uint8Array | undefined;
  /** The forks to return to, with their offsets, and the saves to undo, with the former values. */
  readonly #trail: Instruction[] = [];
  readonly #trailValues: number[] = [];
  #steps = 0;
  #stepsLeft: number;

  constructor(program: Program, text: string) {
    this.#program = program;
    this.#text = text;
    this.#registers = new Array<number>(program.registers);
    const bits = program.forks * (text.length + 1);
    if (!program.hasReferences && bits <= MOST_REMEMBERED)
      this.#taken = new Uint8Array((bits >> 3) + 1);
    this.#stepsLeft = this.#taken ? Infinity : STEPS_A_CALL + STEPS_A_CHARACTER * text.length;
  }

  /** The first match that starts at `from` or later. `from` is 0 or the end of the last match. */
  find(from: number): Match | undefined {
    const text = this.#text;
    this.#forget(from);
    this.#registers.fill(-1);
    for (
      let start = from;
      start <= text.length;
      start += (text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1
    ) {
      if (this.#run(start))
        return this.#registers.slice(0, 2 * this.#program.pattern.parents.length);
    }
    return undefined;
  }

  /** The last match took forks at its end that did not fail. */
  #forget(offset: number): void {
    const { forks } = this.#program;
    if (!this.#taken) return;
    for (let bit = offset * forks; bit < (offset + 1) * forks; bit++)
      this.#taken[bit >> 3] &= ~(1 << (bit & 7));
  }

  #report(): void {
    budget.spend(this.#steps);
    this.#stepsLeft -= this.#steps;
    this.#steps = 0;
    if (this.#stepsLeft > 0) return;
    const pattern = quote(this.#program.pattern.text);
    throw xqError(
      'XPDY0130',
      `The regular expression ${pattern} backtracks too much on this text.`,
    );
  }

  #run(start: number): boolean {
    const text = this.#text;
    const registers = this.#registers;
    const taken = this.#taken;
    const trail = this.#trail;
    const trailValues = this.#trailValues;
    const { forks } = this.#program;
    let depth = 0;
    let offset = start;
    for (let current = this.#program.start; ;) {
      if (++this.#steps > STEPS_A_REPORT) this.#report();
      switch (current.operation) {
        case CONSUME:
          offset = current.set?.step(text, offset) ?? -1;
          break;
        case FORK:
          if (taken) {
            const bit = offset * forks + current.operand;
            if (taken[bit >> 3] & (1 << (bit & 7))) offset = -1;
            taken[bit >> 3] |= 1 << (bit & 7);
          }
          if (offset < 0) break;
          trail[depth] = current;
          trailValues[depth++] = offset;
          break;
        case SAVE:
          trail[depth] = current;
          trailValues[depth++] = registers[current.operand];
          registers[current.operand] = offset;
          break;
        case ADVANCED:
          if (registers[current.operand] === offset) offset = -1;
          break;
        case ANCHOR:
          if (!holds(current.anchor, text, offset)) offset = -1;
          break;
        case REFERENCE:
          offset = this.#afterReference(current, offset);
          break;
        default:
          return true;
      }
      current = current.next;
      while (offset < 0) {
        if (depth === 0) return false;
        const last = trail[--depth];
        if (last.operation === SAVE) registers[last.operand] = trailValues[depth];
        else {
          current = last.other;
          offset = trailValues[depth];
        }
      }
    }
  }

  /** A group that took no part counts as empty. */
  #afterReference({ operand, ignoresCase }: Instruction, offset: number): number {
    const captured = this.#text.slice(
      this.#registers[2 * operand],
      this.#registers[2 * operand + 1],
    );
    const found = this.#text.slice(offset, offset + captured.length);
    this.#steps += ignoresCase ? found.length : found.length >> 4;
    if (found === captured) return offset + found.length;
    if (!ignoresCase || found.length < captured.length) return -1;
    const characters = Array.from(found);
    const isSame = Array.from(captured).every((each, index) =>
      areCaseVariants(each, characters[index] ?? ''),
    );
    return isSame ? offset + found.length : -1;
  }
}
