/** Joining segments, and leaving their dead files behind. */
import type { CallHost } from '../../contract/host-calls.ts';
import { type Segment, SEGMENT_FORMAT, type StoredObject } from '../../contract/indexes.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { Version } from '../../contract/updates.ts';
import { budget } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import { MOST_FAULTS } from './builder.ts';
import { Damage } from './bytes.ts';
import type { Copy, FileEntry } from './layout.ts';
import { mergeTerms } from './merge-terms.ts';
import { PackWriter } from './packs.ts';
import { liveFiles, type OpenSegment, type SegmentReader } from './reader.ts';
import { SegmentWriter } from './writer.ts';

/** Smaller packs are joined, so that a scan needs few requests however the files arrived. */
const SMALL_PACK_BYTES = MEGABYTE;
const COPIED_AT_ONCE = 16 * MEGABYTE;
/** Stands for a file of which the segments have seen different versions. No file has it. */
const DISPUTED: Version = 'disputed';

interface Member {
  segment: OpenSegment;
  file: number;
  entry: FileEntry;
}

/** Gives each member its copy in the new segment, and that segment its packs. */
function repack(
  name: string,
  members: Member[],
  reader: SegmentReader,
  host: CallHost,
): StoredObject[] {
  const liveBytes = new Map<StoredObject, number>();
  for (const { segment, entry } of members) {
    const pack = entry.copy && segment.packs[entry.copy[0]];
    if (pack) liveBytes.set(pack, (liveBytes.get(pack) ?? 0) + entry.size);
  }
  const kept = [...liveBytes.keys()].filter(
    (pack) => liveBytes.get(pack) === pack.bytes && pack.bytes >= SMALL_PACK_BYTES,
  );
  const numbers = new Map(kept.map((pack, number) => [pack, number]));
  const writer = new PackWriter(name, host, kept);
  let waiting: [Member, Copy][] = [];
  let waitingBytes = 0;

  function copyWaiting(): void {
    const copies = reader.copies(
      waiting.map(([{ segment, entry }, copy]) => [segment, copy, entry.size]),
    );
    for (const [index, [member]] of waiting.entries()) {
      const bytes = copies[index];
      if (!bytes) throw new Damage(member.segment.name);
      member.entry = { ...member.entry, copy: writer.add(bytes) };
    }
    [waiting, waitingBytes] = [[], 0];
  }
  for (const member of members) {
    const { copy, size } = member.entry;
    if (!copy) continue;
    const number = numbers.get(member.segment.packs[copy[0]]);
    if (number === undefined) {
      waiting.push([member, copy]);
      if ((waitingBytes += size) >= COPIED_AT_ONCE) copyWaiting();
    } else member.entry = { ...member.entry, copy: [number, copy[1], copy[2]] };
  }
  copyWaiting();
  return writer.finish();
}

function dependenciesOf(segments: readonly Segment[]): Segment['dependencies'] {
  const versions = new Map<string, Version>();
  for (const [path, version] of segments.flatMap(({ dependencies }) => dependencies))
    versions.set(path, versions.has(path) && versions.get(path) !== version ? DISPUTED : version);
  return [...versions];
}

/** Nothing, if all their files are dead. */
export function mergeSegments(
  name: string,
  inputs: readonly Segment[],
  reader: SegmentReader,
  host: CallHost,
): Segment[] {
  const segments = reader.open(inputs.filter(({ files, dead }) => dead.length < files));
  if (segments.length === 0) return [];
  const live = segments.flatMap(liveFiles);
  const members = reader
    .entries(live)
    .map((entry, index): Member => ({ segment: live[index][0], file: live[index][1], entry }))
    .sort((left, right) => compareCodepoints(left.entry.path, right.entry.path));
  budget.spend(members.length);

  const numbers = segments.map(({ files }) => new Int32Array(files).fill(-1));
  const indexOf = new Map(segments.map((segment, index) => [segment, index]));
  const counts = reader.wordCounts(segments);
  const wordCounts = members.map(({ segment, file }, number) => {
    const index = indexOf.get(segment) ?? -1;
    numbers[index][file] = number;
    return counts[index][file];
  });
  const renumbered = (filesOf: (segment: OpenSegment) => number[]): number[] =>
    segments
      .flatMap((segment, index) => filesOf(segment).map((file) => numbers[index][file]))
      .filter((file) => file >= 0)
      .sort((left, right) => left - right);

  const packs = repack(name, members, reader, host);
  const writer = new SegmentWriter(name);
  const { hasDependents } = mergeTerms(segments, numbers, writer, host);
  const { bytes, headBytes } = writer.finish(
    members.map(({ entry }) => entry),
    wordCounts,
    renumbered(({ head }) => head.unindexed),
  );
  host('writeIndex', { name, bytes });

  const malformed = renumbered((segment) => segment.malformed);
  const details = new Map(
    segments.flatMap(({ faults }, index) =>
      faults.map(({ file, detail }) => [numbers[index][file], detail]),
    ),
  );
  const faults = malformed.slice(0, MOST_FAULTS).map((file) => ({
    file,
    path: members[file].entry.path,
    detail: details.get(file) ?? 'It is not well-formed XML.',
  }));
  return [
    {
      format: SEGMENT_FORMAT,
      name,
      bytes: bytes.length,
      headBytes,
      packs,
      files: members.length,
      dead: [],
      malformed,
      faults,
      dependencies: hasDependents ? dependenciesOf(segments) : [],
    },
  ];
}
