/** Random selections, against a plain model that spells out every match. */
import { expect, test } from 'vitest';
import { Run } from '../../../lib/xquery/calls/run.ts';
import { searchFor } from '../../../lib/xquery/full-text.ts';
import { seededRandom } from '../../jobs/simulation/cloud.ts';
import { seedFor } from '../../support/seeds.ts';

const context = { run: new Run({}), scope: {} };
const WORDS = ['a', 'b', 'c'];
const MOST_MATCHES = 3000;

class TooMany extends Error {}

const { below, pick } = seededRandom(seedFor(19));
const someWords = (count: number) => Array.from({ length: count }, () => pick(WORDS));
const range = () => pick([{ min: below(3) }, { max: below(3) }, { min: 1, max: 1 + below(2) }]);

function selection(depth: number, { filters, negates }) {
  const inner = (changes = {}) => selection(depth - 1, { filters, negates, ...changes });
  const kinds = ['words', 'and', 'and', 'or', ...(filters ? ['filter', 'filter', 'notIn'] : [])];
  const kind = depth === 0 ? 'words' : pick(negates ? [...kinds, 'not'] : kinds);
  if (kind === 'words') {
    const occurs = below(6) > 0 ? undefined : negates ? range() : { min: 1 + below(2) };
    return { kind, texts: someWords(pick([1, 1, 2])).join(' '), mode: 'any', occurs, options: {} };
  }
  if (kind === 'not') return { kind, operand: inner({ negates: false }) };
  if (kind === 'notIn') return { kind, operands: [1, 2].map(() => inner({ negates: false })) };
  if (kind !== 'filter') return { kind, operands: [inner(), inner()] };
  const filter = pick([
    { kind: 'ordered' },
    { kind: 'window', size: 1 + below(4), unit: 'words' },
    { kind: 'distance', range: range(), unit: 'words' },
    { kind: pick(['start', 'end']) },
  ]);
  return { kind, operand: inner(), filter };
}

function cross(lists) {
  return lists.reduce(
    (all, list) => {
      if (all.length * list.length > MOST_MATCHES) throw new TooMany();
      return all.flatMap((left) => list.map((right) => [...left, ...right]));
    },
    [[]],
  );
}

const negated = (matches) =>
  cross(matches.map((match) => match.map((span) => [{ ...span, out: !span.out }])));
const within = (number, { min = -Infinity, max = Infinity }) => number >= min && number <= max;
const atLeast = (matches, size) =>
  matches
    .reduce((sets, match) => [...sets, ...sets.map((set) => [...set, match])], [[]])
    .filter((set) => set.length >= size)
    .map((set) => set.flat());
const covered = (match) =>
  match.flatMap(({ from, to }) => Array.from({ length: to - from + 1 }, (_, step) => from + step));

function filterMatch(match, filter, length) {
  const order = (x, y) => x.from - y.from || x.to - y.to;
  const [ins, outs] = [match.filter(({ out }) => !out).sort(order), match.filter(({ out }) => out)];
  if (filter.kind === 'start') return covered(ins).includes(0) ? [match] : [];
  if (filter.kind === 'end') return covered(ins).includes(length - 1) ? [match] : [];
  if (filter.kind === 'ordered') {
    const fits = (x) => ins.every((y) => (x.from - y.from) * (x.rank - y.rank) >= 0);
    return ins.every(fits) ? [[...ins, ...outs.filter(fits)]] : [];
  }
  if (ins.length === 0) return filter.kind === 'window' ? [] : [[]];
  const [from, to] = [ins[0].from, Math.max(...covered(ins))];
  const whole = { from, to, rank: Math.min(...ins.map(({ rank }) => rank)) };
  if (filter.kind === 'window') {
    return covered([{ from: to - filter.size + 1, to: from }]).map((first) => [
      whole,
      ...outs.filter((x) => x.from >= first && x.to < first + filter.size),
    ]);
  }
  const near = (x, y) =>
    within((order(x, y) <= 0 ? y.from - x.to : x.from - y.to) - 1, filter.range);
  const isChain = ins.slice(1).every((x, index) => near(ins[index], x));
  return isChain ? [[whole, ...outs.filter((x) => ins.some((y) => near(x, y)))]] : [];
}

function allMatches(query, text: string[], ranks = { next: 0 }) {
  const of = (inner) => allMatches(inner, text, ranks);
  if (query.kind === 'not') return negated(of(query.operand));
  if (query.kind === 'and') return cross(query.operands.map(of));
  if (query.kind === 'or') return query.operands.flatMap(of);
  if (query.kind === 'filter')
    return of(query.operand).flatMap((match) => filterMatch(match, query.filter, text.length));
  if (query.kind === 'notIn') {
    const [wanted, others] = query.operands.map(of);
    return wanted.filter((match) =>
      others.every((other) => covered(match).some((each) => !covered(other).includes(each))),
    );
  }
  const [phrase, rank] = [query.texts.split(' '), ranks.next++];
  const found = [...text.keys()]
    .filter((from) => phrase.every((word, step) => text[from + step] === word))
    .map((from) => [{ from, to: from + phrase.length - 1, rank }]);
  if (!query.occurs) return found;
  const { min = 0, max = Infinity } = query.occurs;
  return cross([atLeast(found, min), negated(atLeast(found, max + 1))]);
}

function meets(condition, text: string[]) {
  if (condition.kind === 'word') return text.includes(condition.probe.folded);
  return condition.conditions[condition.kind === 'all' ? 'every' : 'some']((each) =>
    meets(each, text),
  );
}

test('a search agrees with the plain model, and its condition misses no match', () => {
  const seen = { true: 0, false: 0 };
  for (let round = 0; round < 6000; round++) {
    const [query, text] = [selection(3, { filters: true, negates: true }), someWords(below(7))];
    let expected;
    try {
      expected = allMatches(query, text).some((match) => match.every(({ out }) => !out));
    } catch (error) {
      if (error instanceof TooMany) continue;
      throw error;
    }
    const search = searchFor(context, query);
    const label = `${text.join(' ')}: ${JSON.stringify(query)}`;
    expect(search.matches(text.join(' ')), label).toBe(expected);
    expect(!expected || meets(search.condition, text), label).toBe(true);
    seen[expected]++;
  }
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(1000);
});

test('the quick way agrees with the general model', () => {
  const anchor = { kind: 'words', texts: 'end', mode: 'any', options: {} };
  for (let round = 0; round < 2000; round++) {
    const plain = selection(round % 2 === 0 ? 3 : 1, { filters: false, negates: true });
    // Only small selections in short texts are negated again, as the general model then tries every choice.
    const query = round % 2 === 0 ? plain : { kind: 'not', operand: plain };
    const text = [...someWords(below(round % 2 === 0 ? 5 : 3)), 'end'].join(' ');
    // This filter drops nothing, but only the general model can apply it.
    const operand = { kind: 'and', operands: [query, anchor] };
    const general = {
      kind: 'filter',
      operand,
      filter: { kind: 'window', size: 99, unit: 'sentences' },
    };
    expect(searchFor(context, general).matches(text), `${text}: ${JSON.stringify(query)}`).toBe(
      searchFor(context, query).matches(text),
    );
  }
});
