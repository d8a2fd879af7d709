/**
 * Words are folded before they are stemmed, so that an index needs to hold only one form. But some
 * stemmers know an ending only with its accents. These functions put those accents back.
 */
import { fold } from './tokenizer.ts';

type Accenting = (folded: string) => string;

/** Accents the longest of the endings that a word has. */
function byEndings(endings: string): Accenting {
  let accented: Map<string, string> | undefined;
  return (word) => {
    accented ??= new Map(endings.split(' ').map((ending) => [fold(ending), ending]));
    for (let start = 2; start < word.length; start++) {
      const ending = accented.get(word.slice(start));
      if (ending) return word.slice(0, start) + ending;
    }
    return word;
  };
}

/** The vowels of a Turkish word are all of the front or all of the back, and `a` and `e` tell which. */
function byVowelHarmony(word: string): string {
  const firstBack = word.indexOf('a');
  const lastFront = word.lastIndexOf('e');
  if (lastFront > firstBack) return word.replaceAll('o', 'ö').replaceAll('u', 'ü');
  return firstBack < 0
    ? word
    : word.slice(0, firstBack) + word.slice(firstBack).replaceAll('i', 'ı');
}

export const ACCENTING: Partial<Record<string, Accenting>> = {
  es: byEndings(
    'ación ución logía logías ía ías ían íais íamos ábamos áramos ásemos iéramos iésemos áis éis ió',
  ),
  fr: byEndings('ée ées ité ités èrent ière ières ièrement âmes âtes îmes îtes'),
  hu: byEndings('ból ről nál tól ért ként képp képpen'),
  it: byEndings('erà erò irà irò ità'),
  pt: byEndings(
    'ação ações ução uções ância ência ências ável ível arão erão irão ávamos áramos éramos íramos ' +
      'íamos ássemos êssemos íssemos',
  ),
  ro: byEndings('ează ând ește ești ăm ați eți iți ății ătate'),
  tr: byVowelHarmony,
};
