import { StreamLanguage, type StringStream } from '@codemirror/language';
import { tags } from '@lezer/highlight';

export const KEYWORDS = (
  'after all allowing ancestor ancestor-or-self and any array as ascending at attribute ' +
  'before boundary-space by case cast castable catch child collation comment construction ' +
  'contains content context copy count declare default delete descendant descendant-or-self ' +
  'descending diacritics different distance div document element else empty encoding end ' +
  'entire eq every exactly except external finally first fn following following-sibling for ' +
  'from ft-option ftand ftnot ftor function fuzzy ge greatest group gt idiv if import in ' +
  'insensitive insert instance intersect into is item key last le least let lowercase lt map ' +
  'member mod modify module most namespace ne next node nodes non-deterministic ' +
  'nondeterministic occurs of only option or order ordered otherwise parent phrase preceding ' +
  'preceding-sibling previous rename replace return same satisfies score self sensitive ' +
  'sliding some stable start stemming switch text then thesaurus times to treat try tumbling ' +
  'typeswitch union update updating uppercase using value variable version when where while ' +
  'wildcards window with without words xquery'
).split(' ');

const KEYWORD_SET = new Set(KEYWORDS);
const KEYWORDS_BEFORE_PARENTHESIS = new Set(
  (
    'and case div else eq fn function if in mod ne or otherwise return satisfies switch then to ' +
    'typeswitch updating where while'
  ).split(' '),
);
const NAME = /^[\p{L}_][\p{L}\p{N}_.-]*(?::[\p{L}_][\p{L}\p{N}_.-]*)?/u;
const NUMBER =
  /^(?:0x[\da-f_]+|0b[01_]+|(?:\d[\d_]*(?:\.(?:\d[\d_]*)?)?|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?)/i;
const OPERATOR = /^(?:=!?>|->|\?:|\?\?|!!)/;

/** What the text at the cursor is inside of. A stretch of plain text names its end and style. */
type Mode =
  | { kind: 'expression' | 'comment' | 'start-tag' | 'end-tag' | 'content' | 'string-template' }
  | { kind: 'attribute'; quote: string }
  | { kind: 'text'; end: string; style: string };

interface State {
  modes: Mode[];
  /** After an operand, `<` compares; anywhere else it opens a tag. */
  afterOperand: boolean;
  /** After `/` or `@`, a word is a name even if it is spelled like a keyword. */
  afterSlash: boolean;
}

const DELIMITED = [
  { start: '<!--', end: '-->', style: 'comment' },
  { start: '<![CDATA[', end: ']]>', style: 'string' },
  { start: '<?', end: '?>', style: 'meta' },
];

function enter(state: State, mode: Mode, style: string | null): string | null {
  state.modes.push(mode);
  state.afterOperand = false;
  return style;
}

function leave(state: State, style: string | null): string | null {
  if (state.modes.length > 1) state.modes.pop();
  state.afterOperand = true;
  return style;
}

function markup(stream: StringStream, state: State): string | null {
  const found = DELIMITED.find(({ start }) => stream.match(start));
  if (found) return enter(state, { kind: 'text', ...found }, found.style);
  return stream.match(/^<(?=[\p{L}_])/u) ? enter(state, { kind: 'start-tag' }, 'tagName') : null;
}

function word(stream: StringStream, state: State, afterSlash: boolean): string | null {
  const text = stream.current();
  state.afterOperand = false;
  if (stream.match('::', false)) return 'keyword';
  if (text.startsWith('xs:')) {
    state.afterOperand = true;
    return 'typeName';
  }
  const isCall = stream.match(/^\s*\(/, false) && !KEYWORDS_BEFORE_PARENTHESIS.has(text);
  if (!afterSlash && KEYWORD_SET.has(text) && stream.peek() !== '/') {
    if (!isCall || stream.peek() !== '(') return 'keyword';
  }
  if (isCall) return 'call';
  state.afterOperand = true;
  return null;
}

function expression(stream: StringStream, state: State): string | null {
  if (stream.eatSpace()) return null;
  if (stream.match('(:')) {
    state.modes.push({ kind: 'comment' });
    return 'comment';
  }
  const { afterSlash, afterOperand } = state;
  state.afterSlash = false;
  const tag = afterOperand ? null : markup(stream, state);
  if (tag) return tag;
  if (stream.match(NAME)) return word(stream, state, afterSlash);
  if (stream.match('``['))
    return enter(state, { kind: 'text', end: ']``', style: 'string' }, 'string');
  if (stream.eat('`')) return enter(state, { kind: 'string-template' }, 'string');
  if (stream.match(OPERATOR)) {
    state.afterOperand = false;
    return 'keyword';
  }
  state.afterOperand = true;
  if (stream.match(NUMBER)) return 'number';
  if (stream.match('::')) state.afterSlash = true;
  if (state.afterSlash) return null;
  const character = stream.next()!;
  switch (character) {
    case '"':
    case "'":
      return enter(state, { kind: 'text', end: character, style: 'string' }, 'string');
    case '{':
      return enter(state, { kind: 'expression' }, null);
    case '}':
      return leave(state, null);
    case '$':
      stream.match(NAME);
      return 'variableName';
    case '@':
      stream.match(NAME);
      return 'attributeName';
    case '%':
      stream.match(NAME);
      return 'meta';
    default:
      state.afterSlash = character === '/';
      state.afterOperand = ')].'.includes(character);
      return null;
  }
}

function startTag(stream: StringStream, state: State): string | null {
  if (stream.match('/>')) return leave(state, 'tagName');
  if (stream.eat('>')) {
    state.modes[state.modes.length - 1] = { kind: 'content' };
    return 'tagName';
  }
  const isTagName = stream.string[stream.pos - 1] === '<';
  if (stream.match(NAME)) return isTagName ? 'tagName' : 'attributeName';
  const next = stream.next()!;
  return `"'`.includes(next) ? enter(state, { kind: 'attribute', quote: next }, 'string') : null;
}

/** Element content, attribute values and string templates: text, in which a single brace opens an expression. */
function template(stream: StringStream, state: State, style: string | null): string | null {
  if (stream.match('{{')) return style;
  if (stream.eat('{')) return enter(state, { kind: 'expression' }, null);
  if (!stream.eatWhile(/[^{<"'`]/)) stream.next();
  return style;
}

function token(stream: StringStream, state: State): string | null {
  const mode = state.modes.at(-1)!;
  switch (mode.kind) {
    case 'expression':
      return expression(stream, state);
    case 'start-tag':
      return startTag(stream, state);
    case 'attribute':
      return stream.eat(mode.quote) ? leave(state, 'string') : template(stream, state, 'string');
    case 'string-template':
      if (stream.match('``')) return 'string';
      return stream.eat('`') ? leave(state, 'string') : template(stream, state, 'string');
    case 'content':
      if (!stream.match('</')) return markup(stream, state) ?? template(stream, state, null);
      state.modes[state.modes.length - 1] = { kind: 'end-tag' };
      return 'tagName';
    case 'end-tag':
      return stream.next() === '>' ? leave(state, 'tagName') : 'tagName';
    case 'comment':
      if (stream.match('(:')) state.modes.push(mode);
      else if (stream.match(':)')) state.modes.pop();
      else stream.next();
      return 'comment';
    case 'text':
      if (stream.match(mode.end)) return leave(state, mode.style);
      if (!stream.skipTo(mode.end)) stream.skipToEnd();
      return mode.style;
  }
}

/** Colours text as it is typed, so it accepts anything. The service's parser finds the errors. */
export const xqueryLanguage = StreamLanguage.define<State>({
  name: 'xquery',
  startState: () => ({ modes: [{ kind: 'expression' }], afterOperand: false, afterSlash: false }),
  copyState: (state) => ({ ...state, modes: [...state.modes] }),
  token,
  tokenTable: { call: tags.function(tags.variableName) },
  languageData: {
    commentTokens: { block: { open: '(:', close: ':)' } },
    closeBrackets: { brackets: ['(', '[', '{', '"', "'"] },
  },
});
