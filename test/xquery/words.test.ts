import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { languageCode } from '../../lib/xquery/words/languages.ts';
import { stemmerFor } from '../../lib/xquery/words/stemmers.ts';
import {
  eachWord,
  fold,
  withoutCase,
  withoutDiacritics,
  wordGroups,
} from '../../lib/xquery/words/tokenizer.ts';
import { seedFor } from '../support/seeds.ts';

function wordsOf(text: string, from = 0, to = text.length): string[] {
  const words: string[] = [];
  eachWord(text, from, to, (start, end) => words.push(text.slice(start, end)));
  return words;
}

const texts = fc.string({
  unit: fc.oneof(
    fc.constantFrom(...Array.from(' -aZ1éİıßẞΣςᾳйЁがｶﾞ東한ไม้कि≠ﬁＡ𠮷𐐀😀\u0301\u0345\u3099\u00ad')),
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  ),
  maxLength: 12,
});
const RUNS = { seed: seedFor(19), numRuns: 1500 };

describe('words', () => {
  test.each([
    ["It's 3.5 o'clock, e-mail_me!", 'It s 3 5 o clock e mail me'],
    ['cafe\u0301 \u0301x', 'cafe\u0301 x'],
    ['𐐀𐐨😀a', '𐐀𐐨 a'],
    ['東京都に住む。', '東 京 都 に 住 む'],
    ['iPhone12を𠮷田がコピー', 'iPhone12 を 𠮷 田 が コ ピ ー'],
    ['ｶﾞｽ', 'ｶﾞ ｽ'],
    ['ไม้ไผ่ ๑๒', 'ไ ม้ ไ ผ่ ๑๒'],
    ['한국어 किताब', '한국어 किताब'],
    ['Sil\u00adbe', 'Sil\u00adbe'],
  ])('cuts %s', (text, words) => {
    expect(wordsOf(text).join(' ')).toBe(words);
  });

  test('a range is cut as its text alone would be', () => {
    fc.assert(
      fc.property(texts, fc.nat(12), fc.nat(12), (text, a, b) => {
        const [from, to] = [Math.min(a, b, text.length), Math.min(Math.max(a, b), text.length)];
        expect(wordsOf(text, from, to)).toEqual(wordsOf(text.slice(from, to)));
      }),
      RUNS,
    );
  });

  test('composed and decomposed text has the same folded words', () => {
    fc.assert(
      fc.property(texts, (text) => {
        const folded = (form: string): string[] => wordsOf(text.normalize(form)).map(fold);
        expect(folded('NFD')).toEqual(folded('NFC'));
      }),
      RUNS,
    );
  });

  test('a run of unspaced letters is one group', () => {
    expect(wordGroups('東京 大阪、a b都').map((group) => group.join('+'))).toEqual([
      '東+京',
      '大+阪',
      'a',
      'b',
      '都',
    ]);
  });
});

describe('folding', () => {
  test.each([
    ['Crème', 'creme'],
    ['ΟΔΌΣ', 'οδοσ'],
    ['οδός', 'οδοσ'],
    ['ᾠδῇ', 'ωδη'],
    ['Straße', 'strasse'],
    ['İSTANBUL', 'istanbul'],
    ['ŁØĐ', 'lod'],
    ['Ёлкой', 'елкой'],
    ['Україна', 'україна'],
    ['שָׁלוֹם', 'שלום'],
    ['كِتَـاب', 'كتاب'],
    ['किताब', 'किताब'],
    ['か\u3099', 'が'],
    ['ｶﾞ', 'ガ'],
    ['ＡＢ１', 'ab1'],
    ['ﬁn', 'fin'],
    ['한국', '한국'],
    ['Sil\u00adbe', 'silbe'],
  ])('folds %s', (word, folded) => {
    expect(fold(word)).toBe(folded);
  });

  test('whatever an option makes of a word folds as the word does', () => {
    fc.assert(
      fc.property(texts, (text) => {
        for (const word of wordsOf(text)) {
          for (const variant of [fold(word), withoutCase(word), withoutDiacritics(word)])
            expect(fold(variant)).toBe(fold(word));
        }
      }),
      RUNS,
    );
  });
});

describe('stemmers', () => {
  test.each([
    ['Arabic', 'الكتاب كتاب كتابها'],
    ['Armenian', 'քաղաք քաղաքներ'],
    ['Bulgarian', 'книга книгата книги'],
    ['Danish', 'bøger bøgerne'],
    ['Dutch', 'boek boeken'],
    ['English', 'improve improving improvement'],
    ['Finnish', 'kylä kylässä kylästä'],
    ['French', 'aimer aimé aimées aimèrent'],
    ['French', 'national nationaux nationalités'],
    ['German', 'Haus Häuser Häusern'],
    ['Greek', 'άνθρωπος ανθρώπου ανθρώπους'],
    ['Hindi', 'लड़का लड़के लड़कों'],
    ['Hungarian', 'ház házak házból háznál'],
    ['Indonesian', 'makan makanan dimakan'],
    ['Irish', 'bád mbád bhád'],
    ['Italian', 'parlare parlò parlerà'],
    ['Lithuanian', 'namas namų namą'],
    ['Nepali', 'किताब किताबहरू'],
    ['Norwegian', 'hus husene'],
    ['Portuguese', 'informar informação informações'],
    ['Romanian', 'lucra lucrează lucrând'],
    ['Russian', 'красивый красивая красивой'],
    ['Serbian', 'knjiga knjigama књиге'],
    ['Spanish', 'hablar hablábamos hablaría habló'],
    ['Swedish', 'flicka flickorna'],
    ['Tamil', 'மரம் மரத்தில்'],
    ['Turkish', 'göz gözler gözlerim'],
    ['Ukrainian', 'гарний гарної'],
  ])('%s has one stem for %s', (language, forms) => {
    const stem = stemmerFor(languageCode(language)!)!;
    const stems = forms.split(' ').map((form) => stem(fold(form)));
    expect(new Set(stems).size).toBe(1);
    expect(stems[0].length).toBeGreaterThan(2);
  });

  test('a language is known by its tag or its name', () => {
    const given = ['en-GB', 'DE', 'nb-NO', 'french', 'zh-Hant', 'tlh', '', 'constructor'];
    expect(given.map(languageCode).map(String).join(' ')).toBe(
      'en de no fr zh undefined undefined undefined',
    );
  });
});
