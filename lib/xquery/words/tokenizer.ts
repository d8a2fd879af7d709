/**
 * Cutting text into words. Stored indexes hold what these functions give, so a change in what they
 * give needs a new version of the segments' format.
 *
 * In scripts that put no spaces between words, each letter is a word, and a search matches a run of
 * them as a phrase. A dictionary would cut a query's few letters otherwise than a whole sentence,
 * and otherwise in each release of ICU, so a search would miss text that is there.
 */

const UNKNOWN = 0;
const SEPARATOR = 1;
/** A letter or a digit that joins its neighbours. */
const JOINING = 2;
/** It belongs to the word before it, and starts none. */
const MARK = 3;
/** A letter that is a word by itself. */
const UNSPACED = 4;

/** With the soft hyphen, the joiners, and the voicing marks of half-width Katakana. */
const MARKS = /\p{M}|\u00ad|\u200c|\u200d|\u2060|\uff9e|\uff9f/u;
/** Whole blocks, so that ideographs that Unicode adds to them change nothing. */
const IDEOGRAPHS = /[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\u{20000}-\u{3ffff}]/u;
/** Thai and Lao, Myanmar, Khmer, then kana, Bopomofo and the signs that go with them. */
const UNSPACED_BLOCKS =
  /[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3000-\u312f\u31a0-\u31ff\uff66-\uff9d\u{1aff0}-\u{1b16f}]/u;

function classify(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  if (IDEOGRAPHS.test(character)) return UNSPACED;
  if (MARKS.test(character)) return MARK;
  if (/\p{Nd}/u.test(character)) return JOINING;
  if (!/[\p{L}\p{N}]/u.test(character)) return SEPARATOR;
  return UNSPACED_BLOCKS.test(character) ? UNSPACED : JOINING;
}

/**
 * The class of each code point, entered when it is first met. Surrogates stay `UNKNOWN`, so the loop
 * needs no test for them on its fast path. Pages that are never written take no memory.
 */
const classes = new Uint8Array(0x110000);

function classOf(codePoint: number): number {
  if (codePoint >= 0xd800 && codePoint <= 0xdfff) return SEPARATOR;
  return (classes[codePoint] ||= classify(codePoint));
}

/** Calls `found` with the bounds of each word in a range of the text. The range's ends end words. */
export function eachWord(
  text: string,
  from: number,
  to: number,
  found: (start: number, end: number) => void,
): void {
  let start = -1;
  let joins = false;
  for (let at = from; at < to; at++) {
    let kind = classes[text.charCodeAt(at)];
    const here = at;
    if (kind === UNKNOWN) {
      const codePoint = at + 1 < to ? text.codePointAt(at)! : text.charCodeAt(at);
      if (codePoint > 0xffff) at++;
      kind = classOf(codePoint);
    }
    if (kind === MARK || (joins && kind === JOINING)) continue;
    if (start >= 0) found(start, here);
    start = kind === SEPARATOR ? -1 : here;
    joins = kind === JOINING;
  }
  if (start >= 0) found(start, to);
}

/** Whether a word is one letter of a script that is written without spaces. */
export function isUnspaced(word: string): boolean {
  return word !== '' && classOf(word.codePointAt(0)!) === UNSPACED;
}

/**
 * The words of a text, in the groups that a reader takes for one word each. A group has several
 * words only where they are unspaced letters with nothing between them.
 */
export function wordGroups(text: string): string[][] {
  const groups: string[][] = [];
  let runEnd = -1;
  eachWord(text, 0, text.length, (start, end) => {
    const word = text.slice(start, end);
    const unspaced = isUnspaced(word);
    if (unspaced && start === runEnd) groups[groups.length - 1].push(word);
    else groups.push([word]);
    runEnd = unspaced ? end : -1;
  });
  return groups;
}

const NOT_ASCII = /[\u0080-\uffff]/;

/** Full-width and half-width forms, ligatures, and Arabic letters in their positional shapes. */
const PRESENTATION_FORMS = /[\u0132\u0133\ufb00-\ufdef\ufe80-\ufefc\uff00-\uffef]+/g;

/**
 * The marks of Latin, Greek, Cyrillic, Hebrew and Arabic, with the characters that cannot be seen
 * and the stroke that stretches Arabic words. Other scripts' marks are vowels, or change a letter.
 */
const DIACRITICS =
  /[\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u06df-\u06e4\u06e7\u06e8\u06ea-\u06ed\u1dc0-\u1dff\ufe00-\ufe0f\u{e0100}-\u{e01ef}]|[\u1ab0-\u1aff]|[\u20d0-\u20ff]|[\ufe20-\ufe2f]|\u00ad|\u200c|\u200d|\u2060|(?<!^)\u0640/gu;

/** Й and Ї are letters of their alphabets, and the endings of words depend on them. */
const LETTERS_WITH_MARKS = /[иИ]\u0306|[іІ]\u0308/g;

/** Unicode does not decompose a letter with a stroke. */
const STROKED = 'øØłŁđĐħĦŧŦ';
const UNSTROKED = 'oOlLdDhHtT';
const WITH_STROKE = new RegExp(`[${STROKED}]`, 'g');

const composed = (text: string): string => text.normalize('NFC');

/** One spelling for words that differ only in how they are encoded, or in the width of letters. */
export function canonical(word: string): string {
  if (!NOT_ASCII.test(word)) return word;
  return composed(word.replace(PRESENTATION_FORMS, (forms) => forms.normalize('NFKC')));
}

export function withoutDiacritics(word: string): string {
  if (!NOT_ASCII.test(word)) return word;
  return composed(
    canonical(word)
      .normalize('NFD')
      .replace(LETTERS_WITH_MARKS, composed)
      .replace(DIACRITICS, '')
      .replace(WITH_STROKE, (letter) => UNSTROKED[STROKED.indexOf(letter)]),
  );
}

/** In lower case, by way of upper case, which makes `ß` equal to `ss` and a final `ς` to `σ`. */
export function withoutCase(word: string): string {
  if (!NOT_ASCII.test(word)) return word.toLowerCase();
  // The iota below a Greek vowel is a diacritic, but its upper case would be a letter.
  const parts = canonical(word).toLowerCase().normalize('NFD').split('\u0345');
  const lower = parts.map((part) => part.toUpperCase().toLowerCase()).join('\u0345');
  return composed(lower.replaceAll('ς', 'σ'));
}

/** In lower case and without diacritics. Words that match under any options but stemming fold alike. */
export function fold(word: string): string {
  if (!NOT_ASCII.test(word)) return word.toLowerCase();
  if (word.length === 1 && word >= '\u4e00' && word <= '\u9fff') return word;
  return withoutDiacritics(withoutCase(word));
}
