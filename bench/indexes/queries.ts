/** What both engines are asked. Every round has another `$value`, so that no cached result can answer. */
import { Random } from '../data/random.ts';
import { DATABASE, doiOf, wordOfRank } from './corpus.ts';

export interface Timed {
  milliseconds: number;
  answer: string;
}

export interface Workload {
  query: string;
  /** All that are worth asking for, in no order. */
  values: (documents: number) => string[];
  /** The engines rank differently. So they must agree on this query, and each must pass `isSound`. */
  ranked?: { hits: string; isSound: (answer: string, value: string, hits: number) => boolean };
}

const PROLOG = 'declare variable $value as xs:string external;';
const ARTICLES = `collection("${DATABASE}")/article`;
const SEARCH = `ft:search("${DATABASE}", $value)`;

function series(length: number, value: (index: number) => string): string[] {
  return Array.from({ length }, (_, index) => value(index));
}

function topTen(firstRank: number, lastRank: number): Workload {
  return {
    query: `${PROLOG}
      let $ranked := for $hit score $score in ${SEARCH} order by $score descending return $hit
      return <hits>{
        for $hit in subsequence($ranked, 1, 10)
        return <hit>{ ft:extract($hit[. contains text { $value }], "mark", 100) }</hit>
      }</hits>`,
    values: () => series(lastRank - firstRank, (index) => wordOfRank(firstRank + index)),
    ranked: {
      hits: `${PROLOG} count(${SEARCH})`,
      isSound(answer, word, hits) {
        const snippets = answer.toLowerCase().split('<hit>').slice(1);
        const isMarked = (snippet: string): boolean => snippet.includes(`<mark>${word}</mark>`);
        return snippets.length === Math.min(hits, 10) && snippets.every(isMarked);
      },
    },
  };
}

export const WORKLOADS = {
  lookup: {
    query: `${PROLOG} ${ARTICLES}[meta/doi = $value]/title/string()`,
    values: (documents) => series(documents, doiOf),
  },
  range: {
    query: `${PROLOG} string-join(sort(
      ${ARTICLES}[meta/published >= $value and meta/published <= $value || "z"]/string(@id)), " ")`,
    values: () =>
      series(9000, (day) => new Date(Date.UTC(2000, 0, 200 + day)).toJSON().slice(0, 10)),
  },
  'rare-word': topTen(50_000, 100_000),
  word: topTen(2000, 6000),
  'common-word': topTen(100, 500),
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export const SUM = `sum(${ARTICLES}/meta/price ! xs:decimal(.))`;

/** So many different values, and the same ones in every run. */
export function valuesOf({ values }: Workload, documents: number, count: number): string[] {
  const [all, random] = [values(documents), new Random(19_937)];
  if (all.length < count) throw new Error(`There are not ${count} different values to ask for.`);
  return series(count, () => all.splice(random.below(all.length), 1)[0]);
}
