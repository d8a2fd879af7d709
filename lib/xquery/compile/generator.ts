import type { Site } from '../context/static-context.ts';
import type { Facts } from '../optimizer/facts.ts';
import { holds, holdsNodes, isSingle, type StaticType } from '../optimizer/static-type.ts';
import type { Expr, Program, Variable } from '../syntax/ast.ts';
import { XS } from '../values/atomic-type.ts';
import { effectiveBoolean } from '../values/atomize.ts';
import { budget } from '../values/budget.ts';
import { one } from '../values/sequence-type.ts';
import {
  fromItems,
  hasFurtherSlot,
  isItemArray,
  itemInSlot,
  knownSlots,
  pushAll,
} from '../values/sequence.ts';
import { directTest } from './conditions.ts';
import { branches, isBranching } from './control.ts';
import { forEachTuple } from './flwor.ts';
import { eachInFocus, type Focus, inGivenFocus } from './focus.ts';
import { Functions, type UnitSource } from './functions.ts';
import { field, type Js, js, method, NO_CODE, NULL, TRUE } from './js.ts';
import {
  box,
  formFor,
  inForm,
  type Operand,
  type PlainOperand,
  present,
  valueOperand,
} from './operand.ts';
import { portionedValue } from './portions.ts';
import { isStream, stream } from './streams.ts';
import { computeValue } from './values.ts';
import { type Place, Writer } from './writer.ts';

/** Writes the code that handles one item. It is called once, inside the loop that finds them. */
export type Consumer = (item: Operand) => void;

/** What a consumer needs: the exact sequence; its items in any order; or each at least once. */
export type Order = 'exact' | 'unordered' | 'repeats';

/** A destination whose code is short, so that every branch of an expression gets its own copy. */
export interface Sink {
  /** Takes a value of any length. */
  take(operand: Operand): void;
  /** Writes the code for a whole expression, if it knows a better way. */
  intercept?(expr: Expr): boolean;
  order?: Order;
}

interface Bound {
  operand: Operand;
  place: Place;
  /** For a deferred variable, the statement that makes sure of its operand. */
  demand?: Js;
}

/**
 * Turns expressions into statements, in whichever of four ways suits their use: as a `value`, as
 * a `test`, item by item (`each`), or into a sink (`emit`).
 */
export class Generator extends Writer {
  readonly facts: Facts;
  readonly functions: Functions;
  focus: Focus = { kind: 'initial' };
  /** The inputs of paths that are being taken in portions, each with the current one. */
  readonly portions = new Map<Expr, Operand>();
  readonly #variables = new Map<Variable, Bound>();

  constructor(program: Program, facts: Facts, units?: UnitSource) {
    super();
    this.facts = facts;
    this.functions = new Functions(this, program, units);
  }

  typeOf(expr: Expr): StaticType {
    return this.facts.typeOf(expr);
  }

  bind(variable: Variable, operand: Operand, demand?: Js): void {
    this.#variables.set(variable, { operand, place: this.place(), demand });
  }

  binding(variable: Variable): Bound {
    const found = this.#variables.get(variable);
    if (!found) throw new Error(`$${variable.name.toString()} is used outside its scope.`);
    return found;
  }

  withFocus<Result>(focus: Focus, body: () => Result): Result {
    const outer = this.focus;
    this.focus = focus;
    const result = body();
    this.focus = outer;
    return result;
  }

  /** Counts a step towards the next look at the query's limits. */
  spend(): void {
    const name = this.ref(budget);
    this.line(js`if ((${field(name, 'fuel')} -= 1) < 0) ${method(name, 'check')};`);
  }

  /** Evaluates code that may fail, and that gives a `Value`. */
  compute(site: Site, code: Js, type: StaticType): PlainOperand {
    this.mark(site);
    return valueOperand(this.temp(code), type);
  }

  value(expr: Expr): Operand {
    return this.portions.get(expr) ?? portionedValue(this, expr) ?? computeValue(this, expr);
  }

  /** An expression for the `Value`. Use it once. */
  boxedValue(expr: Expr): Js {
    return box(this, this.value(expr));
  }

  /** An expression for the effective boolean value. Use it once, before any further code. */
  test(expr: Expr): Js {
    const direct = directTest(this, expr);
    if (direct !== undefined) return direct;
    const operand = this.value(expr);
    const { type } = operand;
    if (operand.form === 'node') return TRUE;
    if (holdsNodes(type)) return js`${operand.code} !== null`;
    if (operand.form !== 'value') return js`!!${operand.code}`;
    if (holds(type, XS.boolean) && type.max === 1) return js`${operand.code} === true`;
    this.mark(expr.at);
    return this.call(effectiveBoolean, operand.code);
  }

  each(expr: Expr, consume: Consumer, order: Order = 'exact'): void {
    const { focus } = this;
    const inOwnFocus: Consumer = (item) => this.withFocus(focus, () => consume(item));
    if (isStream(this, expr)) stream(this, expr, inOwnFocus, order);
    else this.eachOf(this.value(expr), inOwnFocus);
  }

  /** `next` gives the slot to visit after another one, if some are to be left out. */
  eachOf(operand: Operand, consume: Consumer, next?: (slot: Js) => Js): void {
    const { type } = operand;
    if (operand.form === 'node' || isSingle(type)) return consume(operand);
    if (type.max === 1)
      return this.block(js`if (${operand.code} !== null)`, () => consume(present(operand)));
    const { code } = operand;
    const isArray = this.temp(this.call(isItemArray, code));
    const length = this.temp(js`${isArray} ? ${code}.length : ${this.call(knownSlots, code)}`);
    const index = this.name('index');
    // Only nodes come in sequences of unknown length.
    const further =
      holdsNodes(type) || type.item.kind === 'item'
        ? js` || (!${isArray} && ${this.call(hasFurtherSlot, code, index)})`
        : NO_CODE;
    const [first, advance] = next
      ? [next(js`-1`), js`${index} = ${next(index)}`]
      : [0, js`${index}++`];
    this.block(
      js`for (let ${index} = ${first}; ${index} < ${length}${further}; ${advance})`,
      () => {
        this.spend();
        const item = this.temp(
          js`${isArray} ? ${code}[${index}] : ${this.call(itemInSlot, code, index)}`,
        );
        this.line(js`if (${item} === null) continue;`);
        consume(valueOperand(item, one(type.item)));
      },
    );
  }

  emit(expr: Expr, sink: Sink): void {
    if (sink.intercept?.(expr)) return;
    const emitPart = (part: Expr): void => this.emit(part, sink);
    if (expr.kind === 'sequence') expr.items.forEach(emitPart);
    else if (isBranching(expr)) branches(this, expr, emitPart);
    else if (expr.kind === 'flwor') forEachTuple(this, expr, () => emitPart(expr.result));
    else if (expr.kind === 'focus') inGivenFocus(this, expr, () => emitPart(expr.body));
    else if (expr.kind === 'simpleMap') eachInFocus(this, expr, () => emitPart(expr.right));
    else if (isStream(this, expr)) this.each(expr, (item) => sink.take(item), sink.order);
    else sink.take(this.value(expr));
  }

  /** A variable for a value of this type, and a way to set it. It starts empty. */
  slot(type: StaticType): [PlainOperand, (operand: Operand) => void] {
    const form = formFor(type);
    const code = this.mutable(form === 'double' && type.min > 0 ? 0 : NULL);
    return [
      { form, code, type },
      (operand) => this.line(js`${code} = ${inForm(this, operand, form)};`),
    ];
  }

  /** The name of a new array with all that `produce` hands over. */
  collectArray(produce: (take: Consumer) => void): Js {
    const items = this.temp(js`[]`);
    produce((operand) => this.append(items, operand));
    return items;
  }

  append(array: Js, operand: Operand): void {
    const value = box(this, operand);
    this.line(
      isSingle(operand.type)
        ? js`${array}.push(${value});`
        : js`${this.call(pushAll, array, value)};`,
    );
  }

  /** All that `produce` hands over, as one value. */
  collect(type: StaticType, produce: (take: Consumer) => void): Operand {
    if (type.max > 1) {
      return valueOperand(this.temp(this.call(fromItems, this.collectArray(produce))), type);
    }
    const [result, set] = this.slot(type);
    produce((operand) => {
      if (operand.type.max > 0) this.eachOf(operand, set);
    });
    return result;
  }
}
