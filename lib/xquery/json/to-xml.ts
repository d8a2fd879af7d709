import { TreeBuilder } from '../tree/builder.ts';
import { NS } from '../values/namespaces.ts';
import { nameId } from '../values/node-names.ts';
import type { XNode } from '../values/node.ts';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  type JsonOptions,
  JsonScanner,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
} from './scanner.ts';

/** Up to this many keys, comparing each with each is quicker than hashing them. */
const FEW_KEYS = 12;

class SeenKeys {
  readonly #first: string[] = [];
  #further: Set<string> | undefined;

  addIfNew(key: string): boolean {
    if (this.#first.includes(key) || this.#further?.has(key)) return false;
    if (this.#first.length < FEW_KEYS) this.#first.push(key);
    else (this.#further ??= new Set()).add(key);
    return true;
  }
}

/** `fn:json-to-xml`. */
export function jsonToXml(text: string, options: JsonOptions, baseUri: string | undefined): XNode {
  const [MAP, ARRAY, STRING, NUMBER, BOOLEAN, NULL] = [
    'map',
    'array',
    'string',
    'number',
    'boolean',
    'null',
  ].map((local) => nameId(NS.fn, local));
  const KEY = nameId('', 'key');
  const scanner = new JsonScanner(text, options);
  const builder = new TreeBuilder();

  function flagIfEscaped(flag: string, content: string): void {
    if (options.escape && content.includes('\\')) builder.attribute(nameId('', flag), 'true');
  }

  function start(name: number, key: string | undefined): void {
    const isRoot = builder.openRow === 0;
    builder.startElement(name);
    if (isRoot) builder.namespace('', NS.fn);
    if (key === undefined) return;
    builder.attribute(KEY, key);
    flagIfEscaped('escaped-key', key);
  }

  function writeEntries(): void {
    const seen = options.duplicates === 'retain' ? undefined : new SeenKeys();
    for (let more = scanner.open(CLOSE_OBJECT); more; more = scanner.more(CLOSE_OBJECT)) {
      const key = scanner.key();
      if (!seen || seen.addIfNew(key)) write(key);
      else if (options.duplicates === 'reject') throw scanner.duplicate(key);
      else scanner.skipValue();
    }
  }

  function write(key: string | undefined): void {
    const next = scanner.peek();
    if (next === OPEN_OBJECT) {
      start(MAP, key);
      writeEntries();
    } else if (next === OPEN_ARRAY) {
      start(ARRAY, key);
      for (let more = scanner.open(CLOSE_ARRAY); more; more = scanner.more(CLOSE_ARRAY)) {
        write(undefined);
      }
    } else if (next === QUOTE) {
      const content = scanner.string();
      start(STRING, key);
      flagIfEscaped('escaped', content);
      builder.text(content);
    } else {
      const keyword = scanner.keyword(next);
      start(keyword === undefined ? NUMBER : keyword === null ? NULL : BOOLEAN, key);
      if (keyword !== null)
        builder.text(keyword === undefined ? scanner.number() : String(keyword));
    }
    builder.end();
  }

  builder.startDocument();
  write(undefined);
  scanner.finish();
  builder.end();
  return builder.finish({ baseUri });
}
