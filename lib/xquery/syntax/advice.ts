/** How far around a syntax error a known habit is looked for. */
const REACH = 40;

/** Habits from other languages. `~` is where reading stopped. */
const HABITS: [RegExp, string][] = [
  [/\}\s*~else\b/, 'An "if" with braces has no "else". Write "if (A) then B else C".'],
  [/~ftcontains\b/, 'Write "contains text".'],
  [/=~=/, 'To compare, write "=" or "eq".'],
  [/~&&/, 'Write "and".'],
  [/\blet\s+\$[\w:.-]+\s*~=/, 'A variable is bound with ":=".'],
  [/~[\u201c\u201d\u2018\u2019]/, 'Strings take straight quotes.'],
  [/~\u00a0/, 'This is a no-break space; replace it with a plain one.'],
  [
    /~declare\s+(function|variable|namespace)\b/,
    'Declarations come first, and each ends with ";".',
  ],
];

/** A sentence to append to a syntax error, or nothing. */
export function adviceAt(text: string, offset: number): string {
  const before = text.slice(Math.max(0, offset - REACH), offset);
  const after = text.slice(offset, offset + REACH);
  const around = [before, after].map((part) => part.replaceAll('~', '_')).join('~');
  const advice = HABITS.find(([pattern]) => pattern.test(around))?.[1];
  return advice ? ` ${advice}` : '';
}

export function notStandard(what: string): string {
  return `${what} is an extension to XQuery 3.1, which the option "strict" does not allow.`;
}

export function unsettled(what: string): string {
  return `${what} are not available: they wait until the draft of XQuery 4.0 settles.`;
}

const UPDATE_FORMS: Readonly<Record<string, string>> = {
  insert: 'insert node <b/> into /a',
  delete: 'delete node /a/b',
  replace: 'replace node /a/b with <c/>',
  'replace value of': 'replace value of node /a/@b with 2',
  rename: 'rename node /a/b as "c"',
};

/** A sentence to append, for an update that is written as in SQL Server's XML DML. */
export function adviceOnUpdate(keyword: string): string {
  return ` An update needs the word "node", as in: ${UPDATE_FORMS[keyword]}`;
}
