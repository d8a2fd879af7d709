/** Searching the text nodes of a database. */
import { sessionOf } from '../../processor/queries/session.ts';
import { type MatchOptions, rankedRuns, type Search, searchFor } from '../../xquery/full-text.ts';
import { budget, type CallContext, StoredDocuments } from '../../xquery/running.ts';
import { TEXT, XNode } from '../../xquery/trees.ts';
import { fromItems, type Item, type Value } from '../../xquery/values.ts';
import { eachDocument, open } from '../db/documents.ts';
import { defaultsOf, selectionOf } from './options.ts';

type Arguments = [database: string, terms: readonly string[], options?: Item | null];

export function optionsOfIndex(context: CallContext, database: string): MatchOptions {
  return defaultsOf(sessionOf(context).host.indexOptions(database)?.fullText);
}

function prepared(context: CallContext, [database, terms, options]: Arguments): [Value, Search] {
  const documents = open(context, database);
  const selection = selectionOf(terms, options, optionsOfIndex(context, database));
  return [documents, searchFor(context, selection)];
}

function hitsIn(documents: Value, search: Search): XNode[] {
  const hits: XNode[] = [];
  const candidates =
    documents instanceof StoredDocuments ? documents.narrowed(search.condition) : documents;
  for (const { tree, row: root } of eachDocument(candidates)) {
    const end = tree.end(root);
    budget.spend(end - root);
    for (let row = root; row < end; row++) {
      if (tree.kind(row) !== TEXT) continue;
      const node = new XNode(tree, row);
      if (search.matches(node, true)) hits.push(node);
    }
  }
  return hits;
}

export function searchDatabase(context: CallContext, ...args: Arguments): XNode[] {
  return hitsIn(...prepared(context, args));
}

export function searchInRuns(context: CallContext, ...args: Arguments): Value {
  const [documents, search] = prepared(context, args);
  return rankedRuns(documents, search, (some) => fromItems(hitsIn(some, search)));
}
