import type { Site } from '../context/static-context.ts';
import type { CallSite, Routine } from '../values/call-stack.ts';
import { type Arguments, joined, type Js, js, type Part, type Typed } from './js.ts';

export function constantName(index: number): Js {
  return `k${index}` as Js;
}

/** What generated names start with. */
const PREFIXES = {
  temporary: 't',
  mutable: 'm',
  index: 'i',
  row: 'r',
  parameter: 'p',
  captured: 'c',
  function: 'f',
  builder: 'build',
  factory: 'make',
  thunk: 'evaluate',
  context: 'context',
  global: 'global',
  kept: 'kept',
  exit: 'exit',
  thrown: 'thrown',
};

/** A temporary or a constant. */
const UNCHANGING_NAME = /^[tk]\d+$/;

export type NameKind = keyof typeof PREFIXES;

/** A point in the code where declarations can be added afterwards. */
export class Place {
  readonly declarations: Js[] = [];
  /** Of two places that are both in scope, the inner one has the higher rank. It is its line. */
  readonly rank: number;

  constructor(rank: number) {
    this.rank = rank;
  }
}

/**
 * Writes JavaScript. It takes only `Js`, which is made of fixed text, generated names and numbers.
 * Whatever comes from a query reaches the code through `ref`, so no query can inject any.
 * Inside, it uses plain templates: they are quicker than `js`, and most lines pass through here.
 */
export class Writer {
  readonly constants: unknown[] = [];
  readonly sites: (Site & CallSite)[] = [];
  /** What is being written. Each site records it, for the stack of an error. */
  routine: Routine = {};
  /** Declarations here last for one evaluation of the query. */
  readonly top = new Place(0);
  readonly #places = [this.top];
  readonly #lines = [''];
  readonly #constantNames = new Map<unknown, Js>();
  #names = 0;
  /** The number of lines after the latest mark. */
  #afterMark = 0;

  name(kind: NameKind): Js {
    return `${PREFIXES[kind]}${++this.#names}` as Js;
  }

  /** The name under which the code sees a value or a function of ours. */
  ref<const Value>(value: Value): Typed<Value> {
    let name = this.#constantNames.get(value);
    if (name === undefined) {
      name = constantName(this.constants.push(value) - 1);
      this.#constantNames.set(value, name);
    }
    return name as Typed<Value>;
  }

  /** A call of a function of ours, with arguments that fit its signature. */
  call<Parameters extends unknown[], Result>(
    callee: (...args: Parameters) => Result,
    ...args: NoInfer<Arguments<Parameters>>
  ): Typed<Result> {
    return `${this.ref(callee)}(${joined(args as Part[])})` as Typed<Result>;
  }

  /** Calls a function of ours whose last argument is a function, which `body` writes. */
  callWithBody<Leading extends unknown[], Result>(
    callee: (...args: [...Leading, () => void]) => Result,
    args: NoInfer<Arguments<Leading>>,
    body: () => void,
  ): Typed<Result> {
    const name = this.name('temporary');
    this.#lines.push(`const ${name} = ${this.ref(callee)}(${joined(args as Part[])}, () => {`);
    body();
    this.#lines.push(`});`);
    return name as Typed<Result>;
  }

  line(code: Js): void {
    this.#lines.push(code);
  }

  statement(expression: Js): void {
    this.#lines.push(`${expression};`);
  }

  block(head: Js, body: () => void): void {
    this.#lines.push(`${head} {`);
    body();
    this.#lines.push('}');
  }

  /** A block that `body` can leave early, with the statement that it is given. */
  escapable(body: (leave: Js) => void): void {
    const label = this.name('exit');
    this.block(js`${label}:`, () => body(js`break ${label};`));
  }

  /** A name for the result of an expression. It keeps what is known of its type. */
  temp<Result>(code: Typed<Result>): Typed<Result>;
  temp(code: Js): Js;
  temp(code: Js): Js {
    if (code.length < 8 && UNCHANGING_NAME.test(code)) return code;
    const name = this.name('temporary');
    this.#lines.push(`const ${name} = ${code};`);
    return name;
  }

  mutable(code: Part): Js {
    const name = this.name('mutable');
    this.#lines.push(`let ${name} = ${code};`);
    return name;
  }

  place(): Place {
    const place = new Place(this.#lines.push('') - 1);
    this.#places.push(place);
    return place;
  }

  /** Blames errors from here on on this site. It costs one store to a local variable. */
  mark(site: Site): void {
    if (this.#afterMark === this.#lines.length) this.#lines.pop();
    this.#afterMark = this.#lines.push(`at = ${this.siteNumber(site)};`);
  }

  siteNumber(site: Site): number {
    const { scope, offset } = site;
    const { routine, sites } = this;
    const last = sites.at(-1);
    const isLast = last?.offset === offset && last.scope === scope && last.routine === routine;
    return isLast ? sites.length - 1 : sites.push({ scope, offset, routine }) - 1;
  }

  /** It expects each of `constants` under its `constantName`. */
  source(): Js {
    for (const { rank, declarations } of this.#places) {
      if (declarations.length > 0) this.#lines[rank] = declarations.join('\n');
    }
    return this.#lines.join('\n') as Js;
  }
}
