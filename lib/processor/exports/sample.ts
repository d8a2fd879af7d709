/** The first records of a file, from which columns and their types are inferred. */
import type { SampledFields } from '../../contract/exports.ts';
import { hasStatus } from '../../contract/problem.ts';
import { XQueryError } from '../../xquery/errors.ts';
import { budget } from '../../xquery/running.ts';
import { XNode } from '../../xquery/trees.ts';
import type { Item } from '../../xquery/values.ts';
import { moduleError } from '../namespaces.ts';
import type { Feed } from './feed.ts';
import type { InferredColumns } from './inferred-columns.ts';
import type { Rows } from './rows.ts';
import { Survey } from './survey.ts';

const SAMPLE_ROWS = 10_000;
const SAMPLE_WEIGHT = 16_000_000;
/** Where few records give a row, a sample must still end long before the file does. */
const SEARCHED_WEIGHT = 16 * SAMPLE_WEIGHT;

/** In characters of text, with 16 for each node. */
export function weightOf(item: Item): number {
  if (!(item instanceof XNode)) return 0;
  const { tree, row } = item;
  const end = tree.end(row);
  const { textAt, valueAt } = tree;
  return 16 * (end - row) + textAt[end] - textAt[row] + valueAt[end] - valueAt[row];
}

/** `take` gives whether the item is a row, or has given one. */
export function sample(feed: Feed, take: (item: Item) => boolean): void {
  let [rows, taken, searched] = [0, 0, 0];
  while (rows < SAMPLE_ROWS && taken < SAMPLE_WEIGHT && searched < SEARCHED_WEIGHT) {
    const item = feed.next();
    if (item === undefined) return;
    budget.spend(20);
    const weight = weightOf(item);
    searched += weight;
    if (!take(item)) continue;
    rows++;
    taken += weight;
  }
}

/** For a sample: a record that fails is reported when it is written, and not before. */
export function unlessItFails(action: () => boolean): boolean {
  try {
    return action();
  } catch (error) {
    if (error instanceof XQueryError || hasStatus(error, 422)) return true;
    throw error;
  }
}

/** Without any row, there are no columns. */
export function inferColumns(
  rows: Rows,
  feed: Feed,
  isRow?: (item: Item) => boolean,
): InferredColumns & { sampled: SampledFields } {
  const survey = new Survey();
  let isEmpty = true;
  sample(feed, (item) =>
    unlessItFails(() => {
      if (isRow && !isRow(item)) return false;
      survey.add(item);
      isEmpty = false;
      return true;
    }),
  );
  const { sampled } = survey;
  const inferred = rows.columnsFor(sampled);
  for (const name of inferred.flattened) {
    const detail = `<${name}> has both text and elements, so its column has all its text and no markup.`;
    rows.session.host.warn({ code: 'xqless:flattened', detail });
  }
  for (const { local } of survey.markers()) {
    const detail = `<${local}> is empty or absent in the first records, and both give null. To tell them apart, give a column such as exists(.//*:${local}).`;
    rows.session.host.warn({ code: 'xqless:empty-element', detail });
  }
  return { ...inferred, ...(isEmpty && { columns: [] }), sampled };
}

/** A check that throws for a row which the inferred columns do not cover. */
export function coverageCheck(
  rows: Rows,
  sampled: SampledFields,
  namespaces: Record<string, string> = {},
): (item: Item) => void {
  const known = new Set(rows.columnsFor(sampled, namespaces).columns.map(([, text]) => text));
  let survey = new Survey(sampled);
  return (item) => {
    if (!survey.add(item)) return;
    const wider = rows.columnsFor(survey.sampled, namespaces);
    const needed = wider.columns.filter(([, text]) => !known.has(text));
    // Such as text in an element that had been empty, for which there is a column already.
    if (needed.length === 0) return;
    survey = new Survey(sampled);
    const prefixes = Object.entries(wider.namespaces).filter(
      ([prefix]) => !Object.hasOwn(namespaces, prefix),
    );
    const pairs = (entries: [string, string][]): string =>
      entries.map((entry) => entry.map((text) => JSON.stringify(text)).join(': ')).join(', ');
    const binding = prefixes.length > 0 ? `, and "namespaces" with ${pairs(prefixes)}` : '';
    const detail = `It has a field or a type of value that the first records do not have, from which the columns were inferred. Give "columns", with ${pairs(needed)}${binding}.`;
    throw moduleError('xqless', 'columns', detail);
  };
}
