import { nameKeys, names } from '../../values/node-names.ts';

const MOST_PATHS = 2000;
const DEEPEST = 20;
const MOST_DESCRIBED = 8;

/** The elements of a file that have the same names from the root down. */
export interface ElementPath {
  /** With the prefixes of `namespaces`. */
  path: string;
  namespaces: Record<string, string>;
  depth: number;
  count: number;
  /** Whether some parent has more than one of them. */
  repeats: boolean;
}

/** Counts the first paths that a file has, up to a bound. */
export class Outline {
  readonly #children = new Map<number, Outline>();
  readonly #all: Outline[];
  /** The names from the root down. */
  readonly #names: readonly number[];
  #count = 0;
  #repeats = false;
  /** Which of the parent path's elements had the latest one. */
  #latestParent = -1;

  constructor(all: Outline[] = [], path: readonly number[] = []) {
    this.#all = all;
    this.#names = path;
  }

  /** Counts a child element, and gives its own outline. */
  enter(name: number): Outline | undefined {
    let child = this.#children.get(nameKeys[name]);
    if (!child) {
      if (this.#all.length === MOST_PATHS || this.#names.length === DEEPEST) return undefined;
      child = new Outline(this.#all, [...this.#names, name]);
      this.#children.set(nameKeys[name], child);
      this.#all.push(child);
    }
    child.#count++;
    child.#repeats ||= child.#latestParent === this.#count;
    child.#latestParent = this.#count;
    return child;
  }

  /** In the order in which they first appeared. */
  paths(): ElementPath[] {
    const prefixes = new Map<string, string>();
    const taken = new Set<string>();
    const prefixOf = (uri: string, written: string): string => {
      let prefix = prefixes.get(uri);
      if (prefix !== undefined) return prefix;
      prefix = written || 'ns';
      for (let number = 2; taken.has(prefix); number++) prefix = `${written || 'ns'}${number}`;
      prefixes.set(uri, prefix);
      taken.add(prefix);
      return prefix;
    };
    return this.#all.map((each) => {
      const used: [string, string][] = [];
      const steps = each.#names.map((name) => {
        const { uri, local, prefix: written } = names[name];
        if (uri === '') return `/${local}`;
        const prefix = prefixOf(uri, written);
        used.push([prefix, uri]);
        return `/${prefix}:${local}`;
      });
      return {
        path: steps.join(''),
        namespaces: Object.fromEntries(used),
        depth: steps.length,
        count: each.#count,
        repeats: each.#repeats,
      };
    });
  }
}

/** A sentence on what a file has, for when a path has matched nothing. */
export function describeOutline(paths: readonly ElementPath[]): string {
  const shown = paths.toSorted((a, b) => a.depth - b.depth).slice(0, MOST_DESCRIBED);
  const bindings = new Map(shown.flatMap(({ namespaces }) => Object.entries(namespaces)));
  const list = shown.map(({ path }) => path).join(', ');
  const more = paths.length > shown.length ? ' and more' : '';
  const where = Array.from(bindings, ([prefix, uri]) => `${prefix} is the namespace "${uri}"`);
  return `The file has ${list}${more}${where.length > 0 ? `, where ${where.join(' and ')}` : ''}.`;
}
