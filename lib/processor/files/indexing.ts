/** A worker's steps in the upkeep of an index. */
import type { CallHost, FileContent, ListedFile } from '../../contract/host-calls.ts';
import type {
  IndexedFile,
  Indexing,
  IndexingOutcome,
  IndexingStep,
  Segment,
} from '../../contract/indexes.ts';
import { hasStatus } from '../../contract/problem.ts';
import { type Limits, MEGABYTE } from '../../contract/settings.ts';
import { SegmentBuilder } from '../../indexes/segments/builder.ts';
import { Damage } from '../../indexes/segments/bytes.ts';
import { mergeSegments } from '../../indexes/segments/merge.ts';
import { LARGEST_COPY_BYTES } from '../../indexes/segments/packs.ts';
import { liveFiles, type PieceCache, SegmentReader } from '../../indexes/segments/reader.ts';
import { InputError, OverLimitError } from '../../xquery/parsing.ts';
import { budget } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import { Documents } from './documents.ts';
import type { DtdFiles } from './dtd-files.ts';
import { mayBeXml } from './packed.ts';

const FILES_AT_ONCE = 128;
/** An index would rule a larger file out too seldom to be worth the memory that its terms take. */
const LARGEST_INDEXED_BYTES = 16 * MEGABYTE;
const LARGEST_UNPACKED_MEGABYTES = 32;

export interface IndexingSurroundings {
  host: CallHost;
  limits: Limits;
  dtdFiles: DtdFiles;
  pieces: PieceCache;
}

/** Null for a missing file, and its listing for one that is too large. */
type Read = FileContent | ListedFile | null;

function readUpTo(paths: string[], maxBytes: number, host: CallHost): Read[] | undefined {
  try {
    return host('readFiles', { paths, maxBytes });
  } catch (error) {
    if (hasStatus(error, 413)) return undefined;
    throw error;
  }
}

/** Small files come side by side, and larger ones alone, so that memory holds few at a time. */
function* contentsOf(paths: string[], host: CallHost): Generator<[string, Read]> {
  for (let start = 0; start < paths.length; start += FILES_AT_ONCE) {
    const some = paths.slice(start, start + FILES_AT_ONCE);
    const all = readUpTo(some, LARGEST_COPY_BYTES, host);
    if (all) {
      for (const [index, path] of some.entries()) yield [path, all[index]];
      continue;
    }
    const listed = host('statFiles', { paths: some });
    const small = some.filter(
      (_, index) => (listed[index]?.size ?? Infinity) <= LARGEST_COPY_BYTES,
    );
    const ofSmall = readUpTo(small, LARGEST_COPY_BYTES, host) ?? [];
    for (const [index, path] of some.entries()) {
      const file = listed[index];
      const isRead = file && file.size <= LARGEST_INDEXED_BYTES;
      const read = (): Read | undefined => readUpTo([path], LARGEST_INDEXED_BYTES, host)?.[0];
      yield [path, (isRead && (ofSmall[small.indexOf(path)] ?? read())) || file];
    }
  }
}

function build(
  { name, paths, options }: Parameters<Indexing['build']>[0],
  { host, limits, dtdFiles }: IndexingSurroundings,
): Segment[] {
  const segments: Segment[] = [];
  const sorted = [...new Set(paths)].filter(mayBeXml).sort(compareCodepoints);
  const documents = new Documents({
    ...limits,
    documentMegabytes: Math.min(limits.documentMegabytes, LARGEST_UNPACKED_MEGABYTES),
    cacheMegabytes: 0,
    snapshotMegabytes: Infinity,
  }).reader(dtdFiles, host);
  let builder: SegmentBuilder | undefined;
  for (const [path, file] of contentsOf(sorted, host)) {
    if (!file) continue;
    budget.check();
    builder ??= new SegmentBuilder(`${name}.${segments.length}.segment`, options, host);
    if ('bytes' in file) {
      const unread = { path, etag: file.etag, size: file.bytes.length };
      try {
        const parsed = documents.take(path, file);
        if (parsed) builder.addDocument(path, file, parsed.value.tree);
        else builder.addUnread(unread);
      } catch (error) {
        if (error instanceof OverLimitError) builder.addUnread(unread);
        else if (error instanceof InputError) builder.addMalformed(path, file, error.message);
        else throw error;
      }
    } else builder.addUnread(file);
    if (builder.isFull) {
      segments.push(builder.finish());
      builder = undefined;
    }
  }
  return builder ? [...segments, builder.finish()] : segments;
}

function find(
  { segments, paths }: Parameters<Indexing['find']>[0],
  reader: SegmentReader,
): IndexedFile[] {
  const opened = reader.open(segments);
  const dead = new Map(opened.map((segment) => [segment, new Set(segment.dead)]));
  const files = paths
    ? reader.find(opened, paths).filter(([segment, file]) => !dead.get(segment)?.has(file))
    : opened.flatMap(liveFiles);
  return reader.entries(files).map(({ path, etag }, index) => {
    const [{ name }, file] = files[index];
    return { path, etag, segment: name, file };
  });
}

export function performIndexing(
  task: IndexingStep,
  around: IndexingSurroundings,
): IndexingOutcome<IndexingStep['step']> {
  const { host, pieces } = around;
  const reader = new SegmentReader(host, pieces);
  try {
    if (task.step === 'build') return { output: build(task.input, around) };
    if (task.step === 'find') return { output: find(task.input, reader) };
    return {
      output: mergeSegments(`${task.input.name}.segment`, task.input.segments, reader, host),
    };
  } catch (error) {
    if (error instanceof Damage) return { damaged: error.segment };
    throw error;
  }
}
