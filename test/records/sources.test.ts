import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Zip, ZipDeflate } from 'fflate';
import { describe, expect, test } from 'vitest';
import type { CallHost } from '../../lib/contract/host-calls.ts';
import { Problem } from '../../lib/contract/problem.ts';
import { writeTar } from '../../lib/processor/archives/tar.ts';
import { writeZip } from '../../lib/processor/archives/write-zip.ts';
import type { ByteStream } from '../../lib/processor/records/seams.ts';
import { storedSource } from '../../lib/processor/records/stored-source.ts';
import { streamSource } from '../../lib/processor/records/stream-source.ts';
import { bzip2Fixture } from './bzip2-fixture.ts';

const SEEDED = { seed: 20, numRuns: 25 };

function stored(bytes: Uint8Array, options = {}) {
  const seen = { bytes: 0, etag: 'one' };
  const host = ((_call, { etag, start, length }) => {
    if (etag !== seen.etag)
      throw new Problem({ status: 412, code: 'xqless:precondition', detail: '' });
    const range = Buffer.from(bytes.subarray(start, start + length));
    seen.bytes += range.length;
    return range;
  }) as CallHost;
  return {
    seen,
    source: storedSource({ path: 'a', etag: 'one', size: bytes.length }, host, options),
  };
}

function piped(bytes: Uint8Array, step = 1 << 16) {
  let at = 0;
  return streamSource(() =>
    at < bytes.length ? Buffer.from(bytes.subarray(at, (at += step))) : undefined,
  );
}

function all(stream: ByteStream): Buffer {
  const pieces: Uint8Array[] = [];
  for (let piece = stream.read(); piece; piece = stream.read()) {
    pieces.push(Buffer.from(piece));
    // The piece is the reader's to ruin.
    piece.fill(0);
  }
  return Buffer.concat(pieces);
}

function entries(documents: Buffer[], level = 6) {
  const named = documents.map((bytes, at) => [`in/${at}.xml`, bytes] as const);
  const others = [
    ['note.txt', Buffer.from('no')],
    ['__MACOSX/in/._0.xml', Buffer.from('no')],
  ] as const;
  return [...others, ...named].map(([name, bytes]) => ({ name, bytes, modified: 0, level }));
}

function zipWithDescriptors(documents: Buffer[]): Buffer {
  const pieces: Uint8Array[] = [];
  const zip = new Zip((_error, piece) => pieces.push(piece));
  for (const { name, bytes } of entries(documents)) {
    const entry = new ZipDeflate(name);
    zip.add(entry);
    entry.push(bytes, true);
  }
  zip.end();
  return Buffer.concat(pieces);
}

const PACKERS: Record<string, (documents: Buffer[]) => Uint8Array> = {
  plain: (documents) => Buffer.concat(documents),
  gzip: (documents) => Buffer.concat(documents.map((bytes) => gzipSync(bytes, { level: 1 }))),
  zip: (documents) => writeZip(entries(documents, 1)),
  'stored zip': (documents) => writeZip(entries(documents, 0)),
  'zip with descriptors': zipWithDescriptors,
  tar: (documents) => writeTar(entries(documents)),
  'tar.gz': (documents) => gzipSync(writeTar(entries(documents)), { level: 1 }),
};

const documents = fc.array(
  fc
    .tuple(fc.string({ unit: 'grapheme' }), fc.nat(200))
    .map(([text, times]) => Buffer.from(`<a>${text.repeat(times)}</a>`)),
  { minLength: 1, maxLength: 4 },
);

describe.each(Object.keys(PACKERS))('%s', (format) => {
  test('gives the same bytes from any offset, wherever the pieces are cut', () => {
    fc.assert(
      fc.property(documents, fc.integer({ min: 1, max: 700 }), fc.nat(), (parts, step, seed) => {
        const [packed, whole] = [PACKERS[format](parts), Buffer.concat(parts)];
        const offset = seed % (whole.length + 1);
        const { source } = stored(packed, { rangeBytes: step });
        expect(source.isSeekable).toBe(format === 'plain');
        for (const each of [source, piped(packed, step)]) {
          expect(all(each.open(0)).equals(whole)).toBe(true);
          expect(all(each.open(offset)).equals(whole.subarray(offset))).toBe(true);
        }
      }),
      SEEDED,
    );
  });
});

test.each(['gzip', 'zip', 'stored zip', 'tar.gz'])(
  '%s never gives damaged bytes as sound',
  (format) => {
    fc.assert(
      fc.property(documents, fc.nat(), fc.boolean(), (parts, seed, isCut) => {
        const sound = Buffer.from(PACKERS[format]([Buffer.concat(parts)]));
        const at = 6 + (seed % (sound.length - 6));
        const packed = isCut
          ? sound.subarray(0, at)
          : Buffer.from(sound).fill(sound[at] ^ 0x10, at, at + 1);
        let outcome: Buffer | Error;
        try {
          outcome = all(stored(packed).source.open(0));
        } catch (error) {
          outcome = error as Error;
        }
        if (outcome instanceof Error) expect(outcome.message).toMatch(/^Cannot read /);
        else expect([isCut, outcome.equals(Buffer.concat(parts))]).toEqual([false, true]);
      }),
      { ...SEEDED, numRuns: 100 },
    );
  },
);

function expectResumes(packed: Uint8Array, whole: Buffer, rangeBytes: number): void {
  const first = stored(packed, { rangeBytes }).source;
  expect(all(first.open(0)).equals(whole)).toBe(true);
  const offset = whole.length - 1000;
  const { source, seen } = stored(packed, { rangeBytes });
  expect(all(source.open(offset, first.checkpoint(offset))).equals(whole.subarray(offset))).toBe(
    true,
  );
  expect(seen.bytes).toBeLessThan(packed.length * 0.6);
}

describe('a checkpoint spares unpacking from the start', () => {
  const rows = Array.from({ length: 5000 }, (_, at) => `<r n="${(at * 7919) % 10007}">${at}</r>\n`);
  const large = Buffer.alloc(12 << 20, rows.join(''));

  test.each(['gzip', 'zip', 'stored zip', 'tar', 'tar.gz'])('%s', (format) => {
    expectResumes(PACKERS[format]([large]), large, 1 << 18);
  });

  test('bzip2', () => {
    const { packed, whole } = bzip2Fixture;
    const twice = [Buffer.concat([packed, packed]), Buffer.concat([whole, whole])] as const;
    expectResumes(
      Buffer.concat([twice[0], twice[0], twice[0]]),
      Buffer.concat([twice[1], twice[1], twice[1]]),
      50,
    );
    const first = stored(packed).source;
    all(first.open(0));
    const rest = stored(packed).source.open(150_000, first.checkpoint(150_000));
    expect(all(rest).equals(whole.subarray(150_000))).toBe(true);
    expect(() => all(piped(packed.subarray(0, -3)).open(0))).toThrow(
      /bzip2 data is damaged.*ends early/,
    );
  });
});

test.each(['zip', 'tar.gz'])('an entry of a %s is read by its name', (format) => {
  const packed = PACKERS[format]([Buffer.from('<a/>'), Buffer.from('<b/>')]);
  const text = (entry: string) => all(stored(packed, { entry }).source.open(0)).toString();
  expect([text('in/1.xml'), text('note.txt'), text('in/')]).toEqual(['<b/>', 'no', '<a/><b/>']);
  expect(() => text('in/2.xml')).toThrow('has no entry "in/2.xml"');
});

test('entries lose a later byte-order mark, and must share an encoding', () => {
  const read = (...texts: string[]) =>
    all(stored(PACKERS.zip(texts.map((text) => Buffer.from(text)))).source.open(0)).toString();
  expect(read('<a/>', '\uFEFF<b/>')).toBe('<a/><b/>');
  expect(() => read('<?xml version="1.0" encoding="ISO-8859-1"?><a/>', '<b/>')).toThrow(
    '"in/1.xml" is in UTF-8, and the entries before it are in ISO-8859-1',
  );
});

test('a file that changes meanwhile fails, and goes on failing', () => {
  const { source, seen } = stored(Buffer.alloc(2000, '<a/>'), { rangeBytes: 600 });
  const stream = source.open(0);
  stream.read();
  seen.etag = 'two';
  expect(() => stream.read()).toThrow('a was changed or deleted while it was being read');
  expect(() => stream.read()).toThrow('a was changed');
});
