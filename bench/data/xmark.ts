import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOMParser } from '@xmldom/xmldom';

/** The elements whose children are records. */
const LISTS =
  /(?<=<(africa|asia|australia|europe|namerica|samerica|categories|catgraph|people|open_auctions|closed_auctions)>)[^]*?(?=<\/\1>)/g;
/** Every id, and every reference to one, is an attribute holding a kind and a number from 0. */
const IDENTIFIER = /="(item|person|category|open_auction)(\d+)"/g;

export function xmarkDocument(suite: string): string {
  return join(suite, 'app/XMark/XMarkAuction.xml');
}

export function xmarkQueries(suite: string): { name: string; text: string }[] {
  const catalog = readFileSync(join(suite, 'app/XMark.xml'), 'utf8');
  const cases = new DOMParser()
    .parseFromString(catalog, 'text/xml')
    .getElementsByTagName('test-case');
  return Array.from(cases, (testCase) => ({
    name: (testCase.getAttribute('name') ?? '').replace('XMark-', ''),
    text: testCase.getElementsByTagName('test')[0]?.textContent ?? '',
  })).filter(({ name }) => /^Q\d+$/.test(name));
}

/**
 * Yields a document with `factor` times the records of `source`. Each copy of the records gets a
 * range of ids of its own, and its references move with them.
 */
export function* scaleXmark(source: string, factor: number): Generator<string> {
  const counts = new Map<string, number>();
  for (const [, kind, number] of source.matchAll(IDENTIFIER)) {
    counts.set(kind, Math.max(counts.get(kind) ?? 0, Number(number) + 1));
  }
  let written = 0;
  for (const { 0: records, index } of source.matchAll(LISTS)) {
    yield source.slice(written, index);
    for (let copy = 0; copy < factor; copy++) {
      yield records.replace(
        IDENTIFIER,
        (_, kind: string, number: string) =>
          `="${kind}${Number(number) + copy * (counts.get(kind) ?? 0)}"`,
      );
    }
    written = index + records.length;
  }
  yield source.slice(written);
}

export function writeScaledXmark(suite: string, factor: number, path: string): void {
  const file = openSync(path, 'w');
  for (const piece of scaleXmark(readFileSync(xmarkDocument(suite), 'utf8'), factor)) {
    writeFileSync(file, piece);
  }
  closeSync(file);
}
