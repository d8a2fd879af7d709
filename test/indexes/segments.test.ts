import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { tooLarge } from '../../lib/contract/problem.ts';
import { DEFAULT_LIMITS } from '../../lib/contract/settings.ts';
import { DtdFiles, newDtdCache } from '../../lib/processor/files/dtd-files.ts';
import { performIndexing } from '../../lib/processor/files/indexing.ts';
import { newPieceCache, StoredIndexes } from '../../lib/processor/files/stored-indexes.ts';
import { parseXml } from '../../lib/xquery/parsing.ts';
import { ALWAYS } from '../../lib/xquery/running.ts';
import { seedFor } from '../support/seeds.ts';

const WORDS = { language: 'en', stemming: false, diacritics: false, case: false };

/** Files and an index of them, behind the calls that a worker makes. */
function world(given: Record<string, string>, fullText = WORDS) {
  const files = new Map(Object.entries(given));
  const objects = new Map<string, Buffer>();
  const options = { fullText, skipMalformed: false };
  const state = { segments: [], pending: [], damaged: [], trips: 0 };
  const bytesOf = (path) => Buffer.from(files.get(path));
  const calls = {
    statFiles: ({ paths }) =>
      paths.map((path) =>
        files.has(path) ? { path, etag: files.get(path), size: bytesOf(path).length } : null,
      ),
    readFiles({ paths, maxBytes }) {
      if (paths.some((path) => files.get(path)?.length > maxBytes)) throw tooLarge('Too large.');
      return paths.map((path) =>
        files.has(path) ? { etag: files.get(path), bytes: bytesOf(path) } : null,
      );
    },
    openIndex: ({ database }) => ({ database, options, ...state }),
    readIndex: ({ ranges }) =>
      ranges.map(({ name, start, length }) => objects.get(name)?.subarray(start, start + length)),
    writeIndex: ({ name, bytes }) => objects.set(name, Buffer.from(bytes)),
    reportDamage: ({ segment }) => state.damaged.push(segment),
  };
  const host = (name, input) => (state.trips++, calls[name](input));
  const limits = DEFAULT_LIMITS;
  let steps = 0;
  const perform = (step, input) =>
    performIndexing(
      { step, input: { name: `indexes/${steps++}`, options, ...input } },
      { host, limits, dtdFiles: new DtdFiles(newDtdCache(limits)), pieces: newPieceCache(limits) },
    );
  const open = (folder = 'db/') =>
    new StoredIndexes(newPieceCache(limits), limits).at(folder, host);
  return {
    files,
    objects,
    state,
    perform,
    open,
    build: (paths = [...files.keys()]) =>
      state.segments.push(...perform('build', { paths }).output),
    merge: () => (state.segments = perform('merge', { segments: state.segments }).output),
    kill(paths) {
      for (const { segment, file } of perform('find', { segments: state.segments, paths }).output)
        state.segments.find(({ name }) => name === segment).dead.push(file);
    },
    paths: (condition, folder?) =>
      open(folder)
        ?.select(condition)
        ?.map(({ path }) => path),
  };
}

const element = (local) => ({ kind: 'element', local });
const equal = (local, ...values) => ({ kind: 'equal', holder: element(local), values });
const range = (type, min, max, orInvalid = false) => ({
  kind: 'range',
  holder: element('v'),
  type,
  min,
  max,
  orInvalid,
});
const word = (probe) => ({ kind: 'word', probe });
const exact = (folded) => ({ kind: 'exact', folded });
const numbered = (count, content) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`db/${String(n).padStart(4, '0')}.xml`, content(n)]),
  );
const holding = (values) => numbered(values.length, (n) => `<r><v>${values[n]}</v></r>`);

describe('a segment', () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom('a', 'b', ' ', 'é', '\uff41', '😀'), maxLength: 4 }),
    fc.constantFrom('a', 'é😀').chain((stem) => fc.nat(3).map((n) => stem.repeat(70) + n)),
  );

  test('finds every value that is equal, has a prefix or lies in a range, before and after a merge', () => {
    const order = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
    fc.assert(
      fc.property(fc.array(text, { minLength: 3 }), text, text, (values, low, high) => {
        const index = world(holding(values));
        const all = [...index.files.keys()];
        for (const rest of [0, 1, 2]) index.build(all.filter((_, n) => n % 3 === rest));
        const holder = element('v');
        const where = (holds) => all.filter((_, n) => holds(values[n]));
        for (let round = 0; round < 2; round++, index.merge()) {
          expect(index.paths(equal('v', low))).toEqual(where((value) => value === low));
          expect(index.paths({ kind: 'prefix', holder, prefix: low })).toEqual(
            expect.arrayContaining(where((value) => value.startsWith(low))),
          );
          expect(index.paths({ kind: 'between', holder, min: low, max: high })).toEqual(
            expect.arrayContaining(where((v) => order(low, v) <= 0 && order(v, high) <= 0)),
          );
        }
      }),
      { numRuns: 60, seed: seedFor(7) },
    );
  });

  test('finds exactly the numbers in a range', () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(fc.array(number, { minLength: 2 }), number, number, (values, min, max) => {
        const index = world(holding(values.map((value) => ` ${value} `)));
        index.build();
        expect(index.paths(range('double', min, max))).toEqual(
          [...index.files.keys()].filter((_, n) => min <= values[n] && values[n] <= max),
        );
      }),
      { numRuns: 60, seed: seedFor(7) },
    );
  });

  test('tells dates from what a cast would refuse', () => {
    const index = world(holding(['2026-01-02+05:00', '2026-01-03', 'soon', '2026-01-02T00:00:00']));
    index.build();
    const [start, end] = [Date.UTC(2026, 0, 1), Date.UTC(2026, 0, 2)];
    expect(index.paths(range('date', start, end))).toEqual(['db/0000.xml']);
    expect(index.paths(range('dateTime', start, end))).toEqual(['db/0003.xml']);
    expect(index.paths(range('date', start, end, true))).toHaveLength(3);
  });

  test('answers a lookup among thousands of files in five round trips', () => {
    const index = world(numbered(3000, (n) => `<r><id>id-${n}</id><v>${n % 7}</v></r>`));
    const all = [...index.files.keys()];
    index.build(all.slice(0, 1000));
    index.build(all.slice(1000));
    index.state.trips = 0;
    const folder = index.open();
    const [content] = folder.read(folder.select(equal('id', 'id-2345')));
    expect(String(content.bytes)).toBe('<r><id>id-2345</id><v>0</v></r>');
    expect(index.state.trips).toBe(5);
    const both = { kind: 'all', conditions: [range('double', 3, 3), equal('id', 'id-3', 'id-4')] };
    expect(index.paths(both)).toEqual(['db/0003.xml']);
    expect(index.paths(range('double', 3, 4))).toHaveLength(429 + 428);
  });

  test('keeps to a folder, and takes pending files as they are now', () => {
    const paths = ['db/a.xml', 'db/a/1.xml', 'db/a/2.xml', 'db/a/3.xml', 'db/a0.xml'];
    const index = world(Object.fromEntries(paths.map((path) => [path, '<v>1</v>'])));
    index.build();
    index.files.delete('db/a/1.xml');
    index.files.set('db/a/4.xml', '<v>2</v>');
    index.state.pending = ['db/a/1.xml', 'db/a/4.xml'];
    expect(index.paths(equal('v', '1'), 'db/a/')).toEqual([
      'db/a/2.xml',
      'db/a/3.xml',
      'db/a/4.xml',
    ]);
  });

  test('always offers malformed files, huge ones, and those whose DTD has changed', () => {
    const index = world({
      'db/bad.xml': '<v>',
      'db/entity.xml': '<!DOCTYPE v SYSTEM "v.dtd"><v>&e;</v>',
      'db/huge.xml': `<v>${' '.repeat(17 * 2 ** 20)}</v>`,
      'db/plain.xml': '<v>old</v>',
      'db/v.dtd': '<!ENTITY e "old">',
    });
    index.build();
    index.merge();
    expect(index.state.segments[0].faults).toMatchObject([{ path: 'db/bad.xml' }]);
    expect(index.paths(equal('v', 'new'))).toEqual(['db/bad.xml', 'db/huge.xml']);
    index.files.set('db/v.dtd', '<!ENTITY e "new">');
    expect(index.paths(equal('v', 'new'))).toEqual(['db/bad.xml', 'db/entity.xml', 'db/huge.xml']);
  });

  test('loses all content of a dead file in a merge', () => {
    const index = world(holding(['public', 'secret', 'open']));
    index.build();
    index.kill(['db/0001.xml']);
    const [merged] = index.merge();
    expect(index.paths(ALWAYS)).toEqual(['db/0000.xml', 'db/0002.xml']);
    const kept = [merged, ...merged.packs].map(({ name }) => index.objects.get(name)).join();
    expect(kept).toContain('public');
    expect(kept).not.toMatch(/ecret|0001/);
  });

  test('gives the right files or none, whichever byte is damaged', () => {
    const index = world(numbered(40, (n) => `<v>${n % 2}</v>`));
    index.build();
    const odd = [...index.files.keys()].filter((_, n) => n % 2 === 1);
    for (const bytes of index.objects.values()) {
      for (let at = 0; at < bytes.length; at += 3) {
        bytes[at] ^= 0x10;
        const folder = index.open();
        const found = folder?.select(equal('v', '1'));
        if (found) {
          expect(found.map(({ path }) => path)).toEqual(odd);
          expect(new Set(folder.read(found).map((file) => String(file.bytes)))).toEqual(
            new Set(['<v>1</v>']),
          );
        }
        bytes[at] ^= 0x10;
      }
    }
    expect(index.state.damaged.length).toBeGreaterThan(100);
    index.state.segments[0].format++;
    expect(index.open()).toBeUndefined();
    expect(index.perform('merge', { segments: index.state.segments })).toEqual({
      damaged: index.state.segments[0].name,
    });
  });
});

describe.each([false, true])('words, with stemming %s', (stemming) => {
  const texts = ['Running dogs', 'a dog runs', 'the rúnner', 'cats'];
  const index = world(holding(texts), { ...WORDS, stemming });
  index.build();
  const found = (probe) => index.paths(word(probe)).map((path) => texts[Number(path[6])]);

  test('are found as they are, by stem and by pattern', () => {
    expect(found(exact('dog'))).toEqual(['a dog runs']);
    expect(found({ kind: 'stem', folded: 'run', language: 'en' })).toEqual(texts.slice(0, 2));
    const pattern = { kind: 'pattern', key: 'p', prefix: 'runn', accepts: () => true };
    expect(found(pattern)).toEqual(['Running dogs', 'the rúnner']);
  });
});

describe('ranking', () => {
  test('is BM25', () => {
    const index = world(holding(['fox fox dog', 'dog', 'cat dog']));
    index.build();
    const rarity = Math.log(1 + 2.5 / 1.5);
    const sum = (rarity * 2 * 2.2) / (2 + 1.2 * (0.25 + 0.75 * 1.5));
    const { tree } = parseXml(index.files.get('db/0000.xml'));
    expect(
      index
        .open()
        .relevance([exact('fox')])
        .score(tree),
    ).toBeCloseTo(sum / (1 + sum), 12);
  });

  test('orders files as the scores of their trees do, and ties by path', () => {
    const sentence = fc.array(fc.constantFrom('fox', 'dog', 'Fox', 'cat'), { maxLength: 4 });
    fc.assert(
      fc.property(fc.array(sentence, { minLength: 4, maxLength: 40, size: 'max' }), (sentences) => {
        const index = world(holding(sentences.map((words) => words.join(' '))));
        const all = [...index.files.keys()];
        for (const rest of [1, 0]) index.build(all.filter((_, n) => n % 2 === rest));
        const folder = index.open();
        const words = [exact('fox'), exact('dog')];
        const ranked = folder.rank({ kind: 'any', conditions: words.map(word) }, words);
        const score = (path) => folder.relevance(words).score(parseXml(index.files.get(path)).tree);
        const expected = all.filter((path) => score(path) > 0).sort((a, b) => score(b) - score(a));
        const taken = Array.from(
          { length: ranked.length },
          (_, n) => ranked.slice(n, n + 1)[0].path,
        );
        expect(taken).toEqual(expected);
      }),
      { numRuns: 40, seed: seedFor(7) },
    );
  });
});
