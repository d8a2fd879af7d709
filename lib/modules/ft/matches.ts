/** The functions that learn what the searches in their first argument have found. */
import { xqError } from '../../xquery/errors.ts';
import { type MatchObserver, observeMatches } from '../../xquery/full-text.ts';
import type { Deferred } from '../../xquery/functions.ts';
import { budget, type CallContext } from '../../xquery/running.ts';
import { TEXT, XNode } from '../../xquery/trees.ts';
import { describeValue, Double, QName, quote, splitQName, toItems } from '../../xquery/values.ts';
import { marked, type Span } from './marking.ts';

/** Words that touch, as the letters of a Chinese word do, make one span. */
function spansOf({ tree, row: top }: XNode, observer: MatchObserver): Span[] {
  const spans: [number, number][] = [];
  budget.spend(tree.end(top) - top);
  for (let row = top; row < tree.end(top); row++) {
    if (tree.kind(row) !== TEXT) continue;
    const base = tree.textAt[row];
    for (const { start, end } of observer.wordsIn(new XNode(tree, row))) {
      const last = spans.at(-1);
      if (start > 0 && last?.[1] === base + start) last[1] = base + end;
      else spans.push([base + start, base + end]);
    }
  }
  return spans;
}

function found({ run }: CallContext, nodes: Deferred): { node: XNode; spans: Span[] }[] {
  const { value, observer } = observeMatches(run, 'positions', nodes);
  return toItems(value).map((node) => {
    if (node instanceof XNode) return { node, spans: spansOf(node, observer) };
    throw xqError('XPTY0004', `Words can be found only in nodes, not in ${describeValue(node)}.`);
  });
}

function nameOfMarks({ scope }: CallContext, text: string): QName {
  const name = splitQName(text);
  if (!name) throw xqError('FOCA0002', `${quote(text)} is not the name of an element.`);
  const uri = name.prefix === '' ? '' : scope.namespaces.get(name.prefix);
  if (uri === undefined) throw xqError('FONS0004', `The prefix of ${text} is not declared.`);
  return new QName(uri, name.local, name.prefix);
}

export function mark(
  context: CallContext,
  nodes: Deferred,
  name: string | null | undefined,
  length: number,
): XNode[] {
  const how = { name: nameOfMarks(context, name ?? 'mark'), length };
  return found(context, nodes).flatMap(({ node, spans }) => marked(node, spans, how));
}

export function count(context: CallContext, nodes: Deferred): number {
  return found(context, nodes).reduce((sum, { spans }) => sum + spans.length, 0);
}

export function score({ run }: CallContext, items: Deferred): Double[] {
  const { value, observer } = observeMatches(run, 'scores', items);
  return observer.scoresOf(toItems(value)).map((each) => new Double(each));
}
