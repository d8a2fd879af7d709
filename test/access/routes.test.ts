import { afterAll, beforeAll, expect, test } from 'vitest';
import { allRoutes } from '../../lib/api/all-routes.ts';
import { PERMISSIONS } from '../../lib/contract/permission.ts';
import { apiAt, startTestServer } from '../support/server.ts';
import type { TestServer } from '../support/server.ts';

/** The least permission for each route. RESTXQ functions decide their own: see functions.test.ts. */
const ROUTES = {
  open: ['GET /v1/health', 'GET /v1/openapi.json', 'GET /', 'GET /console/{file}'],
  none: [
    'POST /v1/eval',
    'POST /v1/parse',
    'POST /v1/rows',
    'POST /v1/test',
    'GET /v1/caller',
    'GET /v1/tokens/{id}',
    'POST /v1/schedules/preview',
  ],
  read: [
    'POST /v1/invoke',
    'POST /v1/invoke/{path+}',
    'POST /v1/validate',
    'POST /v1/validate/{path+}',
    'GET /v1/files',
    'GET /v1/files/{path+}',
    'POST /v1/jobs',
    'GET /v1/jobs',
    'GET /v1/jobs/{id}',
    'GET /v1/jobs/{id}/result',
    'GET /v1/jobs/{id}/runs',
    'PATCH /v1/jobs/{id}',
    'POST /v1/jobs/{id}/run',
    'DELETE /v1/jobs/{id}',
    'GET /v1/indexes',
    'GET /v1/indexes/{database}',
  ],
  write: [
    'POST /v1/eval-update',
    'POST /v1/invoke-update',
    'PUT /v1/files',
    'DELETE /v1/files',
    'PUT /v1/files/{path+}',
    'DELETE /v1/files/{path+}',
    'POST /v1/uploads',
    'POST /v1/uploads/begin',
    'POST /v1/uploads/part',
    'POST /v1/uploads/complete',
    'POST /v1/uploads/abort',
  ],
  create: ['PUT /v1/indexes/{database}', 'DELETE /v1/indexes/{database}'],
  admin: [
    'GET /v1/services',
    'PUT /v1/services',
    'GET /v1/triggers',
    'GET /v1/triggers/{id}',
    'PUT /v1/triggers/{id}',
    'DELETE /v1/triggers/{id}',
    'POST /v1/apply',
    'POST /v1/tokens',
    'GET /v1/tokens',
    'DELETE /v1/tokens/{id}',
  ],
};

/** Requests that need more than their route does. */
const REQUESTS = [
  ['admin', 'PUT /v1/files/a.xq', '1'],
  ['admin', 'PUT /v1/files/a.XQM', '1'],
  ['admin', 'DELETE /v1/files/b.xquery'],
  ['admin', 'PUT /v1/files?path=a%2Exq', '1'],
  ['admin', 'DELETE /v1/files?path=b.xquery'],
  ['read', 'GET /v1/files?path=a.xml'],
  ['admin', 'POST /v1/uploads', { path: 'a.xqy' }],
  ['admin', 'POST /v1/uploads/begin', { path: 'a.xqy' }],
  ['admin', 'POST /v1/jobs', { query: '1', options: { service: true, id: 'a', start: 'P1D' } }],
  ['write', 'POST /v1/jobs', { query: '1', target: 'a.txt', options: { start: 'P1D' } }],
  ['admin', 'POST /v1/jobs', { query: '1', target: '{date}.xq', options: { start: 'P1D' } }],
  ['write', 'POST /v1/jobs', { query: '1', each: { prefix: 'none/', target: '{name}.txt' } }],
  ['admin', 'POST /v1/jobs', { query: '1', each: { prefix: 'none/', target: '{name}.XQM' } }],
  ['read', 'POST /v1/test', { uri: 'none.xq' }],
  [
    'write',
    'POST /v1/test',
    {
      query: 'declare %unit:test %updating function Q{a}t() { put(<a/>, "tested.xml") }; ()',
      function: 'Q{a}t',
    },
  ],
  ['read', 'POST /v1/parse', { uri: 'none.xq' }],
  ['read', 'POST /v1/parse', { query: 'import module namespace a = "a" at "a.xqm"; 1' }],
  ['read', 'POST /v1/eval', { query: '.', context: { type: 'file', value: 'none.xml' } }],
  ['read', 'POST /v1/eval', { query: 'doc("none.xml")', options: { permission: 'admin' } }],
  ['read', 'POST /v1/eval', { query: 'doc("none.xml")', options: { engine: 'fontoxpath' } }],
  ['read', 'POST /v1/rows', { rows: '1', columns: { a: 'doc("none.xml")' } }],
];

let server: TestServer;
const tokens: Record<string, string | undefined> = { missing: undefined, wrong: 'wrong' };
beforeAll(async () => {
  server = await startTestServer({ auth: true, adminToken: 'first' });
  for (const permission of PERMISSIONS) {
    tokens[permission] = (
      await server.post('/v1/tokens', { name: permission, permission })
    ).body.token;
  }
  const { id, token } = (await server.post('/v1/tokens', { name: 'gone', permission: 'admin' }))
    .body;
  expect((await apiAt(server.url, token).get('/v1/tokens')).status).toBe(200);
  await server.send('DELETE', `/v1/tokens/${id}`);
  tokens.revoked = token;
});
afterAll(() => server.close());

test('the table has every route', () => {
  const routes = allRoutes
    .filter(({ path }) => !path.startsWith('/app'))
    .map(({ method, path }) => `${method} ${path}`);
  expect(Object.values(ROUTES).flat().toSorted()).toEqual(routes.toSorted());
});

const cases = Object.entries(ROUTES).flatMap(([needed, routes]) =>
  routes.map((route) => [needed, route]),
);

test.each([...cases, ...REQUESTS])('%s is needed for %s %j', async (needed, route, body) => {
  const [method, path] = route.replace(/\{.*?\}/g, 'x').split(' ');
  const outcomes = {};
  const expected = {};
  for (const [held, token] of Object.entries(tokens)) {
    const answer = await apiAt(server.url, token).send(method, path, body);
    const isRefused = [401, 403].includes(answer.status) || answer.status >= 500;
    outcomes[held] = isRefused ? answer.status : 'admitted';
    const rank = PERMISSIONS.indexOf(held);
    const isEnough = needed === 'open' || rank >= PERMISSIONS.indexOf(needed);
    expected[held] = isEnough ? 'admitted' : rank < 0 ? 401 : 403;
    if (answer.status === 403) expect(answer.body.detail).toMatch(/needs the permission "\w+"/);
  }
  expect(outcomes).toEqual(expected);
});

test("an owner cannot see, stop or read another's job", async () => {
  const [owner, other] = [tokens.read, tokens.create].map((token) => apiAt(server.url, token));
  const { id } = (await owner.post('/v1/jobs', { query: '"private"' })).body;
  expect((await owner.get(`/v1/jobs/${id}/result?wait=20`)).text).toContain('private');
  for (const path of [id, `${id}/result`, `${id}/runs`]) {
    expect((await other.get(`/v1/jobs/${path}`)).status).toBe(404);
  }
  expect((await other.send('DELETE', `/v1/jobs/${id}`)).status).toBe(404);
  expect((await other.send('PATCH', `/v1/jobs/${id}`, { query: '1' })).status).toBe(404);
  expect((await other.post(`/v1/jobs/${id}/run`, {})).status).toBe(404);
  expect((await other.get('/v1/jobs')).text).not.toContain(id);
  await expect(other.values(`jobs:result("${id}")`)).rejects.toThrow('jobs:unknown');
  expect((await server.get(`/v1/jobs/${id}/result`)).text).toContain('private');
});
