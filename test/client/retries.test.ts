import { expect, test } from 'vitest';
import { XqlessClient } from '../../lib/client/index.ts';

const problem = (status: number, code: string) => () =>
  Response.json({ code, detail: code }, { status });
const cutOff = () => {
  throw new TypeError('fetch failed');
};
const fine = () => Response.json({ items: [], files: [] });

/** How many requests `act` makes against these answers, and the code of its error. */
async function outcome(
  answers: (() => Response)[],
  act: (client: XqlessClient) => Promise<unknown>,
) {
  let requests = 0;
  const fetch = async () => answers[Math.min(requests++, answers.length - 1)]();
  const client = new XqlessClient({ url: 'http://127.0.0.1/stage', retries: 2, fetch });
  const code = await act(client).then(
    () => undefined,
    (error) => error.code,
  );
  return [requests, code];
}

const evaluate = (client: XqlessClient) => client.eval('1');
const list = (client: XqlessClient) => client.files.list().next();

test('a read is repeated after passing faults, up to the limit', async () => {
  expect(await outcome([cutOff, problem(503, 'xqless:unavailable'), fine], list)).toEqual([
    3,
    undefined,
  ]);
  expect(await outcome([cutOff], list)).toEqual([3, 'xqless:unreachable']);
});

test('a query, which may have had effects, is repeated only if it was turned away', async () => {
  expect(await outcome([cutOff, fine], evaluate)).toEqual([1, 'xqless:unreachable']);
  expect(await outcome([problem(429, 'xqless:busy'), fine], evaluate)).toEqual([2, undefined]);
});

test('a conditional write and a refusal are not repeated', async () => {
  const write = (client: XqlessClient) => client.files.put('a', '', { ifMatch: 'e' });
  expect(await outcome([cutOff, fine], write)).toEqual([1, 'xqless:unreachable']);
  const create = (client: XqlessClient) => client.jobs.create({ query: '1' });
  expect(await outcome([problem(429, 'jobs:overflow')], create)).toEqual([1, 'jobs:overflow']);
});

test('an answer from something else is an error that says so', async () => {
  expect(await outcome([() => new Response('<html>')], evaluate)).toEqual([1, 'xqless:http']);
  expect(await outcome([() => new Response('Not here', { status: 404 })], evaluate)).toEqual([
    1,
    'xqless:http',
  ]);
});
