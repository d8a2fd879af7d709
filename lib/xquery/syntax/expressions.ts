import type { Site } from '../context/static-context.ts';
import type { Expr } from './ast.ts';
import { parseIf, parseQuantified, parseSwitch, parseTry, parseTypeswitch } from './control.ts';
import { parseFlwor } from './flwor.ts';
import { emptySequence } from './literals.ts';
import { parseOperators } from './operators.ts';
import type { Reader } from './reader.ts';
import {
  marksCall,
  NONDETERMINISTIC,
  noteBareUpdate,
  parseCopyModify,
  parseDelete,
  parseInsert,
  parseMarkedCall,
  parseRename,
  parseReplace,
} from './updates.ts';

type Rule = (reader: Reader, at: Site) => Expr;

const XPATH_KEYWORDS = ['for', 'let', 'some', 'every', 'if'];

/** No keyword is reserved: it starts its expression only before one of certain tokens. */
function keywordRule(reader: Reader): Rule | undefined {
  const before = (rule: Rule, ...tokens: string[]): Rule | undefined =>
    tokens.includes(reader.peekAfterWord()) ? rule : undefined;
  const update = (rule: Rule, ...tokens: string[]): Rule | undefined => {
    const found = before(rule, ...tokens);
    if (!found) noteBareUpdate(reader);
    return found;
  };
  if (reader.scope.xslt && !XPATH_KEYWORDS.includes(reader.peekWord())) return undefined;
  switch (reader.peekWord()) {
    case 'for':
      return before(parseFlwor, '$', 'tumbling', 'sliding', 'member', 'key', 'value');
    case 'let':
      return before(parseFlwor, '$', 'score');
    case 'some':
    case 'every':
      return before(parseQuantified, '$');
    case 'if':
      return before(parseIf, '(');
    case 'switch':
      return before(parseSwitch, '(');
    case 'typeswitch':
      return before(parseTypeswitch, '(');
    case 'try':
      return before(parseTry, '{');
    case 'insert':
      return update(parseInsert, 'node', 'nodes');
    case 'delete':
      return update(parseDelete, 'node', 'nodes');
    case 'replace':
      return update(parseReplace, 'node', 'value');
    case 'rename':
      return update(parseRename, 'node');
    case 'copy':
      return before(parseCopyModify, '$');
    case 'invoke':
      return before(parseMarkedCall, 'updating', ...NONDETERMINISTIC);
    case 'updating':
    case 'non-deterministic':
    case 'nondeterministic':
      return marksCall(reader) ? parseMarkedCall : undefined;
    default:
      return undefined;
  }
}

/** An expression with no comma at its top. */
export function parseSingle(reader: Reader): Expr {
  reader.enter();
  const rule = keywordRule(reader);
  const expr = rule ? rule(reader, reader.site()) : parseOperators(reader);
  reader.leave();
  return expr;
}

export function parseExpression(reader: Reader): Expr {
  const at = reader.site();
  const first = parseSingle(reader);
  if (!reader.sees(',')) return first;
  const items = [first];
  while (reader.accept(',')) items.push(parseSingle(reader));
  return { kind: 'sequence', at, items };
}

/** An expression or nothing, and then `close`. */
export function parseUntil(reader: Reader, close: string): Expr {
  const expr = reader.sees(close) ? emptySequence(reader.site()) : parseExpression(reader);
  reader.expect(close);
  return expr;
}

export function parseEnclosed(reader: Reader): Expr {
  reader.expect('{');
  return parseUntil(reader, '}');
}

/** An expression, which cannot be left out, between two symbols. */
export function parseBetween(reader: Reader, open: string, close: string): Expr {
  reader.expect(open);
  const expr = parseExpression(reader);
  reader.expect(close);
  return expr;
}

export function parseAfterWord(reader: Reader, word: string): Expr {
  reader.expectWord(word);
  return parseSingle(reader);
}
