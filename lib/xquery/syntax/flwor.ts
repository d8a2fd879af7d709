import type { Site } from '../context/static-context.ts';
import { expandCollation, isKnownCollation } from '../values/collation.ts';
import { NS } from '../values/namespaces.ts';
import { QName } from '../values/qname.ts';
import type { Clause, Expr, OrderKey, Variable, WindowCondition } from './ast.ts';
import { conditionVariables } from './clause-shapes.ts';
import { parseAfterWord, parseSingle } from './expressions.ts';
import { parseUri } from './literals.ts';
import { entryClauses, memberClauses } from './lowering.ts';
import { parseVariableName } from './names.ts';
import type { Reader } from './reader.ts';
import { parseTypeDeclaration } from './types.ts';
import { resolveAgainst } from './uris.ts';

export function parseTypedVariable(reader: Reader): Variable {
  return { name: parseVariableName(reader), type: parseTypeDeclaration(reader) };
}

function parseVariableAfter(reader: Reader, word: string): Variable | undefined {
  return reader.acceptWord(word) ? { name: parseVariableName(reader) } : undefined;
}

/** Reports two variables of one name. */
export function requireDistinct(
  reader: Reader,
  variables: (Variable | undefined)[],
  code: string,
  at: Site,
): void {
  const seen = new Set<string>();
  for (const variable of variables) {
    if (!variable) continue;
    const { name } = variable;
    if (seen.has(name.expanded)) reader.report(code, `$${name.toString()} is declared twice.`, at);
    seen.add(name.expanded);
  }
}

function parseFor(reader: Reader): Clause {
  const at = reader.site();
  const variable = parseTypedVariable(reader);
  const allowingEmpty = reader.acceptWord('allowing');
  if (allowingEmpty) reader.expectWord('empty');
  const position = parseVariableAfter(reader, 'at');
  const score = parseVariableAfter(reader, 'score');
  if (position || score) requireDistinct(reader, [variable, position, score], 'XQST0089', at);
  const value = parseAfterWord(reader, 'in');
  return { kind: 'for', variable, position, score, allowingEmpty, value };
}

/** `for member`, `for key` and `for value`. */
function parseForParts(reader: Reader): Clause[] {
  const at = reader.site();
  reader.extension(`"for ${reader.peekWord()}"`);
  const after = (word: string): Variable | undefined =>
    reader.acceptWord(word) ? parseTypedVariable(reader) : undefined;
  const member = after('member');
  const entry = member ? {} : { key: after('key'), value: after('value') };
  const position = parseVariableAfter(reader, 'at');
  requireDistinct(reader, [member, entry.key, entry.value, position], 'XQST0089', at);
  const source = parseAfterWord(reader, 'in');
  return member ? memberClauses(member, source, position) : entryClauses(entry, source, position);
}

function parseForBinding(reader: Reader): Clause[] {
  const isOfParts = ['member', 'key', 'value'].includes(reader.peekWord());
  return isOfParts ? parseForParts(reader) : [parseFor(reader)];
}

function parseLet(reader: Reader): Clause {
  const at = reader.site();
  const score = parseVariableAfter(reader, 'score');
  const variable = score ?? parseTypedVariable(reader);
  reader.expect(':=');
  const value = parseSingle(reader);
  return { kind: 'let', variable, value: score ? { kind: 'score', at, operand: value } : value };
}

function parseWindowCondition(reader: Reader, keyword: string): WindowCondition {
  reader.expectWord(keyword);
  return {
    item: reader.sees('$') ? { name: parseVariableName(reader) } : undefined,
    position: parseVariableAfter(reader, 'at'),
    previous: parseVariableAfter(reader, 'previous'),
    next: parseVariableAfter(reader, 'next'),
    when: parseAfterWord(reader, 'when'),
  };
}

function parseWindow(reader: Reader, at: Site): Clause {
  const sliding = reader.expectOneOf('tumbling', 'sliding') === 'sliding';
  reader.expectWord('window');
  const variable = parseTypedVariable(reader);
  const value = parseAfterWord(reader, 'in');
  const start = parseWindowCondition(reader, 'start');
  const onlyEnd = reader.acceptWord('only');
  const hasEnd = sliding || onlyEnd || reader.peekWord() === 'end';
  const end = hasEnd ? parseWindowCondition(reader, 'end') : undefined;
  const variables = [variable, ...conditionVariables(start), ...conditionVariables(end)];
  requireDistinct(reader, variables, 'XQST0103', at);
  return { kind: 'window', sliding, variable, value, start, end, onlyEnd };
}

function parseCollation(reader: Reader): string {
  if (!reader.acceptWord('collation')) return reader.scope.defaultCollation;
  const at = reader.site();
  const uri = resolveAgainst(expandCollation(parseUri(reader)), reader.scope.baseUri);
  if (!isKnownCollation(uri)) reader.report('XQST0076', `The collation ${uri} is unknown.`, at);
  return uri;
}

function parseOrderKey(reader: Reader): OrderKey {
  const value = parseSingle(reader);
  const descending = !reader.acceptWord('ascending') && reader.acceptWord('descending');
  const emptyGreatest = reader.acceptWord('empty')
    ? reader.expectOneOf('greatest', 'least') === 'greatest'
    : reader.emptyGreatest;
  return { value, descending, emptyGreatest, collation: parseCollation(reader) };
}

/** Each key's `from` only carries a name, until analysis finds the variable. */
function parseGroupBy(reader: Reader, at: Site, clauses: Clause[]): void {
  reader.expectWord('by');
  const keys = reader.list(() => {
    const from = parseTypedVariable(reader);
    if (from.type || reader.sees(':=')) {
      reader.expect(':=');
      const callee = { kind: 'unresolved', name: new QName(NS.fn, 'data', 'fn') } as const;
      const value: Expr = { kind: 'call', at: reader.site(), callee, args: [parseSingle(reader)] };
      clauses.push({ kind: 'let', variable: from, value });
    }
    return { from, to: { name: from.name }, collation: parseCollation(reader) };
  });
  clauses.push({ kind: 'groupBy', at, keys, others: [] });
}

/** XPath has one `for` or `let`, whose variables have no types. */
function parseXPathBindings(reader: Reader, at: Site): Expr {
  const isLoop = reader.readNCName() === 'for';
  const clauses = reader.list((): Clause => {
    const variable = { name: parseVariableName(reader) };
    if (isLoop)
      return { kind: 'for', variable, allowingEmpty: false, value: parseAfterWord(reader, 'in') };
    reader.expect(':=');
    return { kind: 'let', variable, value: parseSingle(reader) };
  });
  return { kind: 'flwor', at, clauses, result: parseAfterWord(reader, 'return') };
}

export function parseFlwor(reader: Reader, at: Site): Expr {
  if (reader.scope.xslt) return parseXPathBindings(reader, at);
  const clauses: Clause[] = [];
  for (;;) {
    const clauseAt = reader.site();
    if (reader.acceptWord('for')) {
      const isWindow = ['tumbling', 'sliding'].includes(reader.peekWord());
      if (isWindow) clauses.push(parseWindow(reader, clauseAt));
      else reader.list(() => clauses.push(...parseForBinding(reader)));
    } else if (reader.acceptWord('let')) {
      reader.list(() => clauses.push(parseLet(reader)));
    } else if (reader.acceptWord('where')) {
      clauses.push({ kind: 'where', condition: parseSingle(reader) });
    } else if (reader.acceptWord('while')) {
      reader.extension('"while"', clauseAt.offset);
      clauses.push({ kind: 'while', condition: parseSingle(reader) });
    } else if (reader.acceptWord('count')) {
      clauses.push({ kind: 'count', variable: { name: parseVariableName(reader) } });
    } else if (reader.acceptWord('group')) {
      parseGroupBy(reader, clauseAt, clauses);
    } else if (reader.acceptWord('stable') || reader.peekWord() === 'order') {
      reader.expectWord('order');
      reader.expectWord('by');
      clauses.push({ kind: 'orderBy', keys: reader.list(() => parseOrderKey(reader)) });
    } else {
      return { kind: 'flwor', at, clauses, result: parseAfterWord(reader, 'return') };
    }
  }
}
