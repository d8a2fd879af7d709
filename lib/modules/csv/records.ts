import { budget } from '../../xquery/context/budget.ts';
import type { Dialect } from './dialect.ts';

const ESCAPED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
const NEWLINE = 0xa;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Splits text into records. Like BaseX, it skips empty lines and refuses nothing. */
export function* readRecords(
  input: string,
  { separator, quotes, backslashes }: Dialect,
): Generator<string[]> {
  const text = input.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const separatorStart = separator.charCodeAt(0);
  let record: string[] = [];
  /** The current field is `field`, followed by the text from `start` on. */
  let field = '';
  let start = 0;
  let isQuoted = false;
  for (let at = 0; at <= text.length; at++) {
    const unit = at < text.length ? text.charCodeAt(at) : NEWLINE;
    if (unit === BACKSLASH && backslashes && at + 1 < text.length) {
      field += text.slice(start, at) + (ESCAPED[text[at + 1]] ?? text[at + 1]);
      start = ++at + 1;
    } else if (unit === QUOTE && quotes) {
      field += text.slice(start, at);
      if (!isQuoted && field === '') isQuoted = true;
      else if (text.charCodeAt(at + 1) === QUOTE && !backslashes) field += text[++at];
      else if (isQuoted) isQuoted = false;
      else field += '"';
      start = at + 1;
    } else if (isQuoted && at < text.length) continue;
    else if (unit === NEWLINE) {
      field += text.slice(start, at);
      budget.spend(record.length + 1);
      if (field !== '' || record.length > 0) {
        record.push(field);
        yield record;
      }
      record = [];
      field = '';
      start = at + 1;
    } else if (unit === separatorStart && text.startsWith(separator, at)) {
      record.push(field + text.slice(start, at));
      field = '';
      start = at + separator.length;
    }
  }
}
