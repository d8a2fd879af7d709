import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../../support/server.ts';

// Through the server, because its workers have the stack that the limits are made for.
let server;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.close());

const nested = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);

test.each([
  ['(', '1', ')'],
  ['[', '1', ']?1'],
  ['<a>', '{1}', '</a>'],
  ['<a b="{', '1', '}" xmlns:p="urn:p"/>'],
  ['abs(', '1', ')'],
  ['(1)[', '1', ']'],
  ['if (1) then ', '1', ' else 0'],
  ['for $a in 1 return ', '1', ''],
  ['try { ', '1', ' } catch * { 0 }'],
  ['function() { ', '1', ' }()'],
])('%s%s%s nests 500 deep and no more', async (open, inner, close) => {
  expect(await server.values(nested(open, inner, close, 500))).toHaveLength(1);
  for (const depth of [501, 30_000]) {
    await expect(server.values(nested(open, inner, close, depth))).rejects.toThrow(
      'nested more than 500 levels',
    );
  }
});

test('types count as nesting', async () => {
  const query = `1 instance of ${nested('array(', '*', ')', 100_000)}`;
  await expect(server.values(query)).rejects.toThrow('XPDY0130');
});

test.each([' + $a', '/.', ' ! .', '[1]', ' => data()', ' | $a', ' update {}'])(
  'a chain of "%s" works at 500 and is refused at 50,000',
  async (link) => {
    const chain = (length) => `for $a in (<a>1</a>, <a>2</a>) return $a${link.repeat(length)}`;
    expect(await server.values(chain(500))).toHaveLength(2);
    await expect(server.values(chain(50_000))).rejects.toThrow('XPDY0130');
  },
);

test('lists have no limit', async () => {
  const many = (item, separator) => Array(5000).fill(item).join(separator);
  const each = (expression) => server.values(`for $a in (0, 1) return string(${expression})`);
  expect(await each(`count((${many('$a', ',')}))`)).toEqual(['5000', '5000']);
  expect(await each(many('$a', ' or '))).toEqual(['false', 'true']);
  expect(await each(`string-length(${many('$a', '||')})`)).toEqual(['5000', '5000']);
  expect(await each(`${'-'.repeat(100_001)}$a`)).toEqual(['0', '-1']);
});
