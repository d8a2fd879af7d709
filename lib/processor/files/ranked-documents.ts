import { conflict } from '../../contract/problem.ts';
import type { Relevance } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import type { XNode } from '../../xquery/trees.ts';
import { eachItem, type Item, SequenceView } from '../../xquery/values.ts';
import { catchable } from '../errors.ts';
import type { RankedFiles } from './indexed-files.ts';
import { changedMeanwhile, type FileSource, type KnownFile, type Reading } from './reading.ts';
import { type FileList, Scan, WINDOWS } from './scan.ts';

interface Origin {
  reading: Reading;
  source: FileSource;
  shape(document: XNode): XNode;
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

/** Looks up more of a ranking as it is taken, in steps that double as the windows of a scan do. */
export function rankedList(folder: string, ranking: RankedFiles, first: KnownFile[]): FileList {
  let known = first;
  return {
    length: ranking.length,
    slice(start, end) {
      if (end > known.length) {
        const upTo = Math.min(Math.max(end, 2 * known.length + first.length), ranking.length);
        const more = ranking.slice(known.length, upTo);
        // The query has seen a part of this ranking, so a listing can no longer take its place.
        if (!more) throw conflict(`The index of ${folder} could not be read. Run the query again.`);
        known = known.concat(more);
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

function byRank(left: Scored, right: Scored): number {
  return right.score - left.score || compareCodepoints(left.path, right.path);
}

/** Gives the place of each rank, and merges the two lists only as far as it is asked. */
function merger(
  origin: Origin,
  ranked: Scan,
  rankedCount: number,
  { files, relevance }: Unranked,
): (rank: number) => Place {
  const scored = (scan: Scan, index: number): Scored => ({
    place: [scan, index],
    path: scan.file(index).path,
    score: relevance.score(documentAt([scan, index]).tree),
  });
  const others = new Scan(origin.reading, origin.source, files, WINDOWS.listed);
  const waiting = files.map((_, index) => scored(others, index)).sort((a, b) => byRank(b, a));
  const merged: Place[] = [];
  let next = 0;
  return (rank) => {
    while (merged.length <= rank) {
      const best = waiting.at(-1);
      if (best && (next === rankedCount || byRank(best, scored(ranked, next)) < 0)) {
        merged.push(best.place);
        waiting.pop();
      } else merged.push([ranked, next++]);
    }
    return merged[rank];
  };
}

/** Stored documents by falling relevance. Little more is read than is taken. */
export class RankedDocuments extends SequenceView {
  readonly length: number;
  readonly #documentAt: (rank: number) => XNode;

  private constructor(length: number, documentAtRank: (rank: number) => XNode) {
    super();
    this.length = length;
    this.#documentAt = documentAtRank;
  }

  /** There are two files at least. */
  static of(origin: Origin, files: FileList, unranked?: Unranked): RankedDocuments {
    const scan = new Scan(origin.reading, origin.source, files, WINDOWS.ranked);
    const placeOf = unranked
      ? merger(origin, scan, files.length, unranked)
      : (rank: number): Place => [scan, rank];
    return new RankedDocuments(files.length + (unranked?.files.length ?? 0), (rank) =>
      origin.shape(catchable(() => documentAt(placeOf(rank)))),
    );
  }

  override get holdsDocumentNodes(): boolean {
    return true;
  }

  override get readsDocuments(): boolean {
    return true;
  }

  at(index: number): Item {
    return this.#documentAt(index);
  }

  slice(start: number, end: number): SequenceView {
    return new RankedDocuments(end - start, (rank) => this.#documentAt(start + rank));
  }

  toArray(): readonly Item[] {
    return Array.from(eachItem(this));
  }
}
