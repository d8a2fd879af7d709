import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { caught, problemOf, startWebServer } from './support.ts';

const PARTS =
  '--b\r\nContent-Type: text/xml\r\nX-Part: 1\r\n\r\n<a/>\r\n--b\r\n\r\nplain\r\n--b--\r\n';
const PAGES = {
  '/xml': ['application/atom+xml', '<feed>é</feed>'],
  '/latin': ['text/plain; charset=ISO-8859-1', Buffer.from([0xe9])],
  '/json': ['application/json', '{"a":1}'],
  '/image': ['image/png', Buffer.from([0, 255])],
  '/broken': ['text/xml', '<a>'],
  '/deep': ['text/xml', '<a>'.repeat(21) + '</a>'.repeat(21)],
  '/parts': ['multipart/mixed; boundary=b', PARTS],
  '/huge': ['text/plain', 'x'.repeat(2 << 20)],
};

function answer({ url }, response) {
  const { pathname, searchParams } = new URL(url, 'http://any');
  if (pathname === '/silent') return;
  if (pathname === '/move') {
    response
      .writeHead(Number(searchParams.get('status') ?? 302), {
        location: searchParams.get('to') ?? url,
      })
      .end();
  } else if (pathname in PAGES)
    response.setHeader('content-type', PAGES[pathname][0]).end(PAGES[pathname][1]);
  else response.writeHead(404).end();
}

let server, web, partner, unlisted;
beforeAll(async () => {
  [web, partner, unlisted] = await Promise.all([1, 2, 3].map(() => startWebServer(answer)));
  server = await startTestServer({
    settings: { allowedHosts: [web.host, partner.host], responseMegabytes: 1, documentDepth: 20 },
  });
});
afterAll(async () => {
  for (const each of [web, partner, unlisted]) each.close();
  await server.close();
});

const send = (path, attributes = 'method="get"', content = '', bodies = '()') =>
  `http:send-request(<http:request ${attributes}>${content}</http:request>, '${web.url}${path}', ${bodies})`;

describe('responses', () => {
  test.each([
    ['/xml', 'document-node()', '<feed>é</feed>'],
    ['/latin', 'xs:string', 'é'],
    ['/json', 'xs:string', '{"a":1}'],
    ['/image', 'xs:base64Binary', 'AP8='],
  ])('%s is read by its media type', async (path, type, value) => {
    expect((await server.post('/v1/eval', { query: `${send(path)}[2]` })).body.items).toEqual([
      { type, value },
    ]);
  });

  test('the first item has the status, the headers and the media type', async () => {
    const query = `${send('/json')}[1] ! (@status, @message, http:header[@name = 'content-type']/@value, http:body/@media-type) ! string(),
      ${send('/nowhere')}/string(@status)`;
    expect(await server.values(query)).toEqual([
      '200',
      'OK',
      'application/json',
      'application/json',
      '404',
    ]);
  });

  test('status-only and override-media-type', async () => {
    const query = `count(${send('/huge', 'method="get" status-only="true"')}),
      ${send('/broken', 'method="get" override-media-type="text/plain"')}[2]`;
    expect(await server.values(query)).toEqual(['1', '<a>']);
  });

  test('each part is an item', async () => {
    const query = `let $r := ${send('/parts')} return ($r[1]//http:header[@name = 'X-Part']/string(@value), tail($r))`;
    expect(await server.values(query)).toEqual(['1', '<a/>', 'plain']);
  });

  test.each([
    ['/broken', 'method="get"', 'experr:HC0002'],
    ['/deep', 'method="get"', 'experr:HC0002'],
    ['/silent', 'method="get" timeout="0.1"', 'experr:HC0006'],
    ['/move', 'method="get"', 'experr:HC0001'],
    ['/huge', 'method="get"', 'xqless:limit'],
  ])('%s with %s is %s', async (path, attributes, code) => {
    expect(await server.values(caught(send(path, attributes)))).toEqual([code]);
  });

  test('a nested timeout ends the waiting', async () => {
    const query = caught(
      `xquery:eval('http:send-request((), "${web.url}/silent")', (), map { 'timeout': 0.1 })`,
    );
    expect(await server.values(query)).toEqual(['xquery:timeout']);
  });
});

describe('requests', () => {
  async function sent(...args) {
    await server.values(`count(${send('/json', ...args)})`);
    return web.requests.at(-1);
  }

  test('carry method, headers, credentials and their own body', async () => {
    const request = await sent(
      'method="put" username="me" password="pw" send-authorization="true"',
      '<http:header name="X-Tag" value="a b"/><http:body media-type="application/xml"><a>é</a></http:body>',
    );
    expect(request.method).toBe('PUT');
    expect(request.headers).toMatchObject({
      'x-tag': 'a b',
      'content-type': 'application/xml',
      authorization: 'Basic bWU6cHc=',
    });
    expect(String(request.body)).toBe('<a>é</a>');
  });

  test.each([
    ['application/json', `'{"a":"<"}'`, '{"a":"<"}'],
    ['application/json', `map { 'a': 1 }`, '{"a":1}'],
    ['application/octet-stream', `xs:hexBinary('4142')`, 'AB'],
  ])('send %s from %s', async (type, bodies, text) => {
    const { body } = await sent('method="post"', `<http:body media-type="${type}"/>`, bodies);
    expect(String(body)).toBe(text);
  });

  test('send parts, and stored files', async () => {
    await server.putFile('note.txt', 'stored');
    const parts = `<http:multipart media-type="multipart/form-data" boundary="B">
      <http:header name="X-Part" value="1"/><http:body media-type="text/plain"/>
      <http:body media-type="text/plain" src="note.txt"/></http:multipart>`;
    const { body, headers } = await sent('method="post"', parts, '"given"');
    expect(headers['content-type']).toBe('multipart/form-data; boundary="B"');
    expect(String(body)).toBe(
      '--B\r\nX-Part: 1\r\nContent-Type: text/plain\r\n\r\ngiven\r\n--B\r\nContent-Type: text/plain\r\n\r\nstored\r\n--B--\r\n',
    );
  });

  test('a header cannot hold a line break', async () => {
    const query = send('/json', 'method="get"', '<http:header name="A" value="1&#10;B: 2"/>');
    expect((await problemOf(server, query)).code).toBe('experr:HC0004');
  });
});

describe('where requests may go', () => {
  test('not to a host that is not listed, directly or by a redirect', async () => {
    for (const query of [
      `http:send-request((), '${unlisted.url}/json')`,
      send(`/move?to=${unlisted.url}/json`),
    ]) {
      const { status, detail } = await problemOf(server, query);
      expect(status).toBe(403);
      expect(detail).toMatch(new RegExp(`${unlisted.host}.*XQLESS_ALLOWED_HOSTS`));
    }
    expect(unlisted.requests).toEqual([]);
  });

  test('credentials do not follow a redirect to another host, and a POST becomes a GET', async () => {
    const attributes = 'method="post" username="me" password="pw"';
    await server.values(
      send(
        `/move?to=${partner.url}/json`,
        attributes,
        '<http:body media-type="text/plain">x</http:body>',
      ),
    );
    expect(partner.requests).toMatchObject([{ method: 'GET' }]);
    expect(partner.requests[0].headers.authorization).toBeUndefined();
  });

  test('a redirect can be left unfollowed', async () => {
    const query = `${send('/move?to=/json', 'method="get" follow-redirect="false"')}/string(@status)`;
    expect(await server.values(query)).toEqual(['302']);
  });

  test('only for an admin', async () => {
    expect(
      (await problemOf(server, send('/json'), { options: { permission: 'create' } })).status,
    ).toBe(403);
  });
});
