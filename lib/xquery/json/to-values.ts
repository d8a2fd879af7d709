import { XArray } from '../values/array.ts';
import { Double, tryParseDouble } from '../values/double.ts';
import { MapBuilder, XMap } from '../values/map.ts';
import type { Value } from '../values/sequence.ts';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  type JsonOptions,
  JsonScanner,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
} from './scanner.ts';

const MOST_KEYS_IN_A_SHAPE = 64;
const MOST_SHAPES = 4096;
const PLAIN_KEY = /^[ !#-[\]-~]*$/;

/**
 * The keys that an object has begun with. Most objects repeat the keys of an earlier one, so they
 * can share its list of keys and its index, and need no search for duplicates.
 */
class Shape {
  readonly keys: readonly string[];
  readonly lastKey: string;
  readonly successors = new Map<string, Shape>();
  /** The successor that was taken last. */
  likely: Shape | undefined;
  template: XMap | undefined;

  constructor(keys: readonly string[]) {
    this.keys = keys;
    this.lastKey = keys.at(-1) ?? '';
  }
}

function readNumber(text: string): number {
  return tryParseDouble(text) ?? Number(text);
}

class ValueReader {
  readonly #scanner: JsonScanner;
  readonly #options: JsonOptions;
  readonly #emptyShape = new Shape([]);
  #shapes = 0;
  /** The values of all open arrays and objects. An array that grew by itself would be mostly room. */
  readonly #open: Value[] = [];
  #openCount = 0;

  constructor(scanner: JsonScanner, options: JsonOptions) {
    this.#scanner = scanner;
    this.#options = options;
  }

  value(): Value {
    const scanner = this.#scanner;
    const next = scanner.peek();
    if (next === QUOTE) return scanner.string();
    if (next === OPEN_OBJECT) return this.#object();
    if (next === OPEN_ARRAY) return this.#array();
    const keyword = scanner.keyword(next);
    if (keyword !== undefined) return keyword ?? this.#options.nullValue ?? null;
    const { numberParser } = this.#options;
    return numberParser ? numberParser(scanner.number()) : new Double(readNumber(scanner.number()));
  }

  #array(): XArray {
    if (!this.#scanner.open(CLOSE_ARRAY)) return XArray.EMPTY;
    const start = this.#openCount;
    do this.#keep(this.value());
    while (this.#scanner.more(CLOSE_ARRAY));
    return new XArray(this.#takeFrom(start));
  }

  #keep(value: Value): void {
    this.#open[this.#openCount++] = value;
  }

  #takeFrom(start: number): Value[] {
    const values = this.#open.slice(start, this.#openCount);
    this.#openCount = start;
    return values;
  }

  #object(): XMap {
    const scanner = this.#scanner;
    if (!scanner.open(CLOSE_OBJECT)) return XMap.EMPTY;
    const start = this.#openCount;
    let shape = this.#emptyShape;
    do {
      let next = shape.likely;
      if (!next || !scanner.skipsKey(next.lastKey)) {
        const key = scanner.key();
        next = shape.successors.get(key) ?? this.#extend(shape, key);
        if (!next) return this.#irregularObject(shape, this.#takeFrom(start), key);
        shape.likely = next;
      }
      shape = next;
      this.#keep(this.value());
    } while (scanner.more(CLOSE_OBJECT));
    const values = this.#takeFrom(start);
    return shape.template?.withValues(values) ?? (shape.template = new XMap(shape.keys, values));
  }

  #extend(shape: Shape, key: string): Shape | undefined {
    const { keys } = shape;
    if (this.#shapes === MOST_SHAPES || keys.length === MOST_KEYS_IN_A_SHAPE) return undefined;
    if (keys.includes(key) || !PLAIN_KEY.test(key)) return undefined;
    const successor = new Shape([...keys, key]);
    shape.successors.set(key, successor);
    this.#shapes++;
    return successor;
  }

  /** Reads on from just after `firstKey`. */
  #irregularObject(shape: Shape, values: readonly Value[], firstKey: string): XMap {
    const scanner = this.#scanner;
    const map = new MapBuilder();
    values.forEach((value, index) => map.add(shape.keys[index], value));
    for (let key = firstKey; ; key = scanner.key()) {
      const value = this.value();
      if (this.#options.duplicates === 'use-last') map.set(key, value);
      else if (map.add(key, value) !== undefined && this.#options.duplicates === 'reject') {
        throw scanner.duplicate(key);
      }
      if (!scanner.more(CLOSE_OBJECT)) return map.build();
    }
  }
}

const DEFAULTS: JsonOptions = { liberal: false, escape: false, duplicates: 'use-first' };

/** `fn:parse-json`. */
export function parseJson(text: string, options: JsonOptions = DEFAULTS): Value {
  const scanner = new JsonScanner(text, options);
  const value = new ValueReader(scanner, options).value();
  scanner.finish();
  return value;
}
