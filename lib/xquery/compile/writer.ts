import type { Site } from '../context/static-context.ts';

export function constantName(index: number): string {
  return `k${index}`;
}

/** A point in the code where declarations can be added afterwards. */
export class Place {
  readonly declarations: string[] = [];
  /** Of two places that are both in scope, the inner one has the higher rank. It is its line. */
  readonly rank: number;

  constructor(rank: number) {
    this.rank = rank;
  }
}

/**
 * Writes JavaScript. Only fixed text, generated names and numbers go into it: whatever comes from
 * a query reaches the code through the table of constants, so no query can inject any.
 */
export class Writer {
  readonly constants: unknown[] = [];
  readonly sites: Site[] = [];
  /** Declarations here last for one evaluation of the query. */
  readonly top = new Place(0);
  readonly #places = [this.top];
  readonly #lines = [''];
  readonly #constantNames = new Map<unknown, string>();
  #names = 0;

  name(prefix: string): string {
    return `${prefix}${++this.#names}`;
  }

  /** The name under which the code sees a value or a function of ours. */
  ref(value: unknown): string {
    let name = this.#constantNames.get(value);
    if (name === undefined) {
      name = constantName(this.constants.push(value) - 1);
      this.#constantNames.set(value, name);
    }
    return name;
  }

  call(callee: (...args: never[]) => unknown, ...args: (string | number | boolean)[]): string {
    // For so few parts, `join` is the slower way.
    let code = `${this.ref(callee)}(`;
    for (let at = 0; at < args.length; at++) code += at === 0 ? args[at] : `, ${args[at]}`;
    return `${code})`;
  }

  line(code: string): void {
    this.#lines.push(code);
  }

  block(head: string, body: () => void): void {
    this.line(`${head} {`);
    body();
    this.line('}');
  }

  /** A block that `body` can leave early, with the statement that it is given. */
  escapable(body: (leave: string) => void): void {
    const label = this.name('exit');
    this.block(`${label}:`, () => body(`break ${label};`));
  }

  temp(code: string): string {
    const name = this.name('t');
    this.line(`const ${name} = ${code};`);
    return name;
  }

  mutable(code: string | number | boolean): string {
    const name = this.name('m');
    this.line(`let ${name} = ${code};`);
    return name;
  }

  place(): Place {
    const place = new Place(this.#lines.push('') - 1);
    this.#places.push(place);
    return place;
  }

  /** Blames errors from here on on this site. It costs one store to a local variable. */
  mark(site: Site): void {
    this.line(`at = ${this.siteNumber(site)};`);
  }

  siteNumber(site: Site): number {
    return this.sites.at(-1) === site ? this.sites.length - 1 : this.sites.push(site) - 1;
  }

  /** It expects each of `constants` under its `constantName`. */
  source(): string {
    for (const { rank, declarations } of this.#places) {
      if (declarations.length > 0) this.#lines[rank] = declarations.join('\n');
    }
    return this.#lines.join('\n');
  }
}
