import type { Ranking, Relevance } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import type { XNode } from '../../xquery/trees.ts';
import type { Value } from '../../xquery/values.ts';
import { catchable } from '../errors.ts';
import type { RankedFiles } from './indexed-files.ts';
import { changedMeanwhile, type FileSource, type KnownFile, type Reading } from './reading.ts';
import { type FileList, Scan, WINDOWS } from './scan.ts';

interface Origin {
  reading: Reading;
  source: FileSource;
  shape(document: XNode): XNode;
  /** All other documents, found without the index. */
  allBut(paths: ReadonlySet<string>): Value;
}

/** Documents that the index has not seen, and how to score them. */
interface Unranked {
  files: readonly KnownFile[];
  relevance: Relevance;
}

/** A file by its place in a scan. */
type Place = [scan: Scan, index: number];

interface Scored {
  place: Place;
  path: string;
  score: number;
}

/** Looks up more of a ranking as it is taken, in steps that double. It ends early at damage. */
function lookedUp(ranking: RankedFiles): FileList {
  let known: KnownFile[] = [];
  return {
    length: ranking.length,
    slice(start, end) {
      if (end > known.length) {
        const step = 2 * known.length + WINDOWS.ranked.first;
        const upTo = Math.min(Math.max(end, step), ranking.length);
        const more = ranking.slice(known.length, upTo);
        if (more) known = known.concat(more);
      }
      return known.slice(start, end);
    },
  };
}

function documentAt([scan, index]: Place): XNode {
  const document = scan.document(index);
  if (!document) throw changedMeanwhile(scan.file(index).path);
  return document;
}

function scored(place: Place, relevance: Relevance): Scored {
  const [scan, index] = place;
  return { place, path: scan.file(index).path, score: relevance.score(documentAt(place).tree) };
}

function byRank(left: Scored, right: Scored): number {
  return right.score - left.score || compareCodepoints(left.path, right.path);
}

/** Merges the index's order with the documents that it has not seen, as far as it is asked. */
export class RankedDocuments implements Ranking {
  readonly length: number;
  readonly #origin: Origin;
  readonly #files: FileList;
  readonly #scan: Scan;
  readonly #relevance: Relevance;
  /** The documents that the index has not seen, with the best one last. */
  readonly #waiting: Scored[];
  readonly #merged: Place[] = [];
  /** The first of `#files` that is not merged. */
  #next = 0;

  constructor(origin: Origin, ranking: RankedFiles, { files, relevance }: Unranked) {
    const { reading, source } = origin;
    this.length = ranking.length + files.length;
    this.#origin = origin;
    this.#files = lookedUp(ranking);
    this.#scan = new Scan(reading, source, this.#files, WINDOWS.ranked);
    this.#relevance = relevance;
    const others = new Scan(reading, source, files, WINDOWS.listed);
    this.#waiting = files
      .map((_, index) => scored([others, index], relevance))
      .sort((a, b) => byRank(b, a));
  }

  at(rank: number): Value {
    return catchable(() => {
      const merged = this.#merged;
      while (merged.length <= rank) {
        const place = this.#takeBest();
        if (!place) break;
        merged.push(place);
      }
      if (rank < merged.length) return this.#origin.shape(documentAt(merged[rank]));
      if (rank > merged.length) return null;
      return this.#origin.allBut(new Set(merged.map(([scan, index]) => scan.file(index).path)));
    });
  }

  /** Undefined if damage hides which document that is. */
  #takeBest(): Place | undefined {
    const next = this.#next;
    if (next < this.#files.length) {
      if (this.#files.slice(next, next + 1).length === 0) return undefined;
      const place: Place = [this.#scan, next];
      const rival = this.#waiting.at(-1);
      if (!rival || byRank(scored(place, this.#relevance), rival) <= 0) {
        this.#next++;
        return place;
      }
    }
    return this.#waiting.pop()?.place;
  }
}
