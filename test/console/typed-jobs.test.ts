import fc from 'fast-check';
import { expect, test } from 'vitest';
import { adviceOn } from '../../lib/console/jobs/forms/pattern-advice.ts';
import {
  formatOutput,
  toChange,
  toJob,
  toOutput,
  toTypedJob,
} from '../../lib/console/jobs/forms/typed-job.ts';
import { toDuration, toMoment } from '../../lib/console/jobs/forms/typed-times.ts';
import { statusesOf } from '../../lib/console/jobs/status.ts';
import { parseDuration } from '../../lib/jobs/schedule/time-forms.ts';

test.each([
  ['5s', 'PT5S'],
  [' 15 Min ', 'PT15M'],
  ['1h30m', 'PT1H30M'],
  ['1.5 hours', 'PT1H30M'],
  ['2 days 1 s', 'P2DT1S'],
  ['in 1d', 'P1D'],
  ['0s', 'PT0S'],
  ['02:00', '02:00:00'],
  ['2:00', '02:00:00'],
  ['23:59:30+01:00', '23:59:30+01:00'],
  ['2030-01-31 2:00', '2030-01-31T02:00:00'],
  ['2030-01-31', '2030-01-31T00:00:00'],
])('%s is read as %s', (typed, meant) => {
  expect(toMoment(typed)).toBe(meant);
});

test.each(['', 'PT5M', '30', 'rate(5 minutes)', '5ms', '1 month', '-5s', '5s later', '2:00 pm'])(
  '"%s" is left for the service to judge',
  (typed) => {
    expect(toMoment(typed)).toBe(typed);
  },
);

test('a typed duration has the length of its parts', () => {
  const amount = fc.nat(500);
  fc.assert(
    fc.property(amount, amount, amount, amount, (d, h, m, s) => {
      const seconds = ((d * 24 + h) * 60 + m) * 60 + s;
      expect(parseDuration(toDuration(`${d}d ${h}h${m} min ${s}s`))).toBe(seconds * 1000);
    }),
    { seed: 1 },
  );
});

test('output parameters come back from their field as they were', () => {
  const value = fc.string({ unit: fc.constantFrom(' ', '"', '\\', '=', ';', '\t', '\n', 'a') });
  fc.assert(
    fc.property(value, value, (quote, separator) => {
      expect(toOutput(formatOutput({ quote, separator }))).toEqual({ quote, separator });
    }),
    { seed: 1 },
  );
});

const STORED = {
  uri: 'a.xq',
  bindings: { $max: 10, code: '007', list: [1, 2], day: { type: 'xs:gDay', value: '---01' } },
  each: { prefix: 'in/', suffix: '', concurrency: 2, target: 'out/{name}.csv' },
  output: { separator: ' ' },
  options: { start: 'PT5M', interval: 'P1D', timeout: 30, retries: 2, cache: false },
};
const VARIABLES = ['max', 'code', 'list', 'day'].map((name) => ({ name, required: true }));

test('a duplicate has all of the job, including what the form cannot show', () => {
  expect(toJob(toTypedJob(STORED), VARIABLES)).toEqual({
    ...STORED,
    options: { ...STORED.options, service: false },
  });
});

test.each([
  [{}, {}],
  [{ interval: '24h' }, {}],
  [{ repeat: 'cron' }, { options: { interval: null, cron: '0 2 * * *' } }],
  [{ source: 'query', query: '1' }, { query: '1' }],
  [
    { eachTarget: '', output: '' },
    { each: { target: null }, output: null },
  ],
  [{ over: 'once' }, { each: null }],
  [
    { inputs: { max: { kind: 'number', text: '11' }, code: { kind: 'text', text: '' } } },
    { bindings: { $max: { type: 'xs:integer', value: '11' }, code: null } },
  ],
])('the edit %j changes %j', (edit, change) => {
  const typed = toTypedJob(STORED);
  expect(toChange(toJob(typed, []), toJob({ ...typed, ...edit }, VARIABLES))).toEqual(change);
});

test.each([
  ['in/', '*.xml', 'in/', '.xml'],
  ['in/*.json', '.xml', 'in/', '.json'],
  ['in/*', '.xml', 'in/', '.xml'],
  ['', 'in/*.xml', 'in/', '.xml'],
  [' in/', '.xml ', 'in/', '.xml'],
])('the pattern "%s" "%s" is taken for a slip', (prefix, suffix, ...meant) => {
  const advice = adviceOn({ prefix, suffix });
  expect(advice.faults).toHaveLength(1);
  expect(Object.values(advice.meant)).toEqual(meant);
  expect(adviceOn(advice.meant).faults).toEqual([]);
});

const error = { code: 'err:FOER0000' };
const batch = (done, failed) => ({ finished: 'then', progress: { total: 3, done, failed } });

test.each([
  [{ state: 'succeeded', ...batch(3, 0) }, ['succeeded: succeeded']],
  [{ state: 'succeeded', ...batch(2, 1) }, ['failed: 1 file failed']],
  [{ state: 'succeeded', ...batch(0, 3) }, ['failed: all 3 files failed']],
  [{ state: 'scheduled', ...batch(1, 2) }, ['scheduled: scheduled', 'failed: 2 files failed']],
  [{ state: 'succeeded', warnings: [{ code: 'xqless:no-files' }] }, ['doubtful: no files matched']],
  [{ state: 'running', error }, ['running: running', 'failed: last run failed']],
  [
    { state: 'scheduled', retry: { number: 1 } },
    ['scheduled: scheduled', 'failed: failed, retry 1'],
  ],
  [{ state: 'failed', error }, ['failed: failed']],
  [{ state: 'stopped', error }, ['stopped: stopped']],
])('the job %j is shown as %j', (job, shown) => {
  expect(statusesOf(job).map(({ tone, label }) => `${tone}: ${label}`)).toEqual(shown);
});

test.each([
  {
    rows: '/b:export/b:order',
    columns: [
      ['year', 'substring(date,\n1, 4)'],
      ['2026', '@id'],
    ],
  },
  { query: '.', each: { prefix: 'in/', suffix: '.xml', split: '/b:export/b:order' } },
])('the form keeps the fields of the export %j', (source) => {
  const job = {
    ...source,
    namespaces: { b: 'urn:example:bank?v=1' },
    partition: ['year', 'id'],
    target: 'out/{part}.parquet',
    options: { tolerate: 3, 'part-size': 64 },
  };
  expect(toJob(toTypedJob(job), [])).toMatchObject(job);
});
