/** How one language spells whole numbers below 2^53, in lower case. */
export interface Speller {
  cardinal(value: number): string;
  /** `variant` is what a picture has in parentheses, such as `-er`. */
  ordinal(value: number, variant: string): string;
  /** What follows an ordinal's digits. */
  ordinalSuffix(value: number): string;
}

function list(words: string): string[] {
  return words.split(' ');
}

/** The greatest power of a thousand that fits, from 1 for thousands, with both parts. */
function splitThousands(value: number): { power: number; high: number; rest: number } {
  const power = Math.floor((String(value).length - 1) / 3);
  const rest = value % 1000 ** power;
  return { power, high: (value - rest) / 1000 ** power, rest };
}

const ENGLISH_UNITS = list(
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen ' +
    'fifteen sixteen seventeen eighteen nineteen',
);
const ENGLISH_TENS = list('twenty thirty forty fifty sixty seventy eighty ninety');
const ENGLISH_POWERS = list('hundred thousand million billion trillion quadrillion');
const ENGLISH_ORDINALS: Readonly<Record<string, string | undefined>> = {
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
};

function english(value: number): string {
  if (value < 20) return ENGLISH_UNITS[value];
  if (value < 100) {
    return ENGLISH_TENS[Math.floor(value / 10) - 2] + (value % 10 ? `-${english(value % 10)}` : '');
  }
  const { power, high, rest } =
    value < 1000
      ? { power: 0, high: Math.floor(value / 100), rest: value % 100 }
      : splitThousands(value);
  const head = `${english(high)} ${ENGLISH_POWERS[power]}`;
  return rest === 0 ? head : `${head}${rest < 100 ? ' and' : ''} ${english(rest)}`;
}

export const ENGLISH: Speller = {
  cardinal: english,
  ordinal: (value) =>
    english(value).replace(
      /\w+$/,
      (last) => ENGLISH_ORDINALS[last] ?? `${last.replace(/y$/, 'ie')}th`,
    ),
  ordinalSuffix(value) {
    const isTeen = Math.floor(value / 10) % 10 === 1;
    return isTeen ? 'th' : (['th', 'st', 'nd', 'rd'][value % 10] ?? 'th');
  },
};

const GERMAN_UNITS = list(
  'null eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn ' +
    'fünfzehn sechzehn siebzehn achtzehn neunzehn',
);
const GERMAN_TENS = list('zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig');
const GERMAN_POWERS = list('million milliarde billion billiarde');
const GERMAN_ORDINALS: Readonly<Record<string, string>> = {
  eins: 'erst',
  drei: 'dritt',
  sieben: 'siebt',
  acht: 'acht',
};

/** The form that stands before another word: `ein`, not `eins`. */
function germanStem(value: number, ending = ''): string {
  return german(value).replace(/eins$/, `ein${ending}`);
}

function german(value: number): string {
  if (value < 20) return GERMAN_UNITS[value];
  if (value < 100) {
    const tens = GERMAN_TENS[Math.floor(value / 10) - 2];
    return value % 10 ? `${germanStem(value % 10)}und${tens}` : tens;
  }
  if (value < 1000) {
    return `${germanStem(Math.floor(value / 100))}hundert${value % 100 ? german(value % 100) : ''}`;
  }
  const { power, high, rest } = splitThousands(value);
  const tail = rest === 0 ? '' : german(rest);
  if (power === 1) return `${germanStem(high)}tausend${tail}`;
  const noun = GERMAN_POWERS[power - 2];
  return `${germanStem(high, 'e')} ${high === 1 ? noun : noun.replace(/e?$/, 'en')} ${tail}`.trim();
}

const GERMAN: Speller = {
  cardinal: german,
  ordinal(value, variant) {
    const words = german(value);
    const ending = variant.startsWith('-') ? variant.slice(1) : 'e';
    const stem = words.replace(/(?:eins|drei|sieben|acht)$/, (last) => GERMAN_ORDINALS[last]);
    if (stem !== words || words.endsWith('acht')) return stem + ending;
    if (value === 0 || (value % 100 > 0 && value % 100 < 20)) return `${words}t${ending}`;
    if (value % 1_000_000 > 0) return `${words}st${ending}`;
    const joined = words.replace(/eine (\S+)$/, 'ein$1').replace(/ (\S+?)(?:en|e)?$/, '$1');
    return `${joined.replace(/e$/, '')}st${ending}`;
  },
  ordinalSuffix: () => '.',
};

/** Undefined for a language whose numbers we cannot spell. English is the default. */
export function spellerFor(language: string | null): Speller | undefined {
  if (!language || /^en(?:-|$)/i.test(language)) return ENGLISH;
  return /^de(?:-|$)/i.test(language) ? GERMAN : undefined;
}
