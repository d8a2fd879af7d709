import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { scratchFolder, startTestServer } from '../support/server.ts';

const sheet = (body, doctype = '') =>
  `${doctype}<xsl:stylesheet version="3.0" expand-text="yes" exclude-result-prefixes="xs"
  xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema">
${body}
</xsl:stylesheet>`;
const TEXT = '<xsl:output method="text"/>';
const rule = (body) => `${TEXT}<xsl:template match="/">${body}</xsl:template>`;

const FILES = {
  'in/a.xml': '<order id="a"/>',
  'in/b.xml': '<order id="b"/>',
  'page.xsl': sheet(`<xsl:output method="html" html-version="5" indent="no"/>
<xsl:param name="n" as="xs:integer" select="1"/>
<xsl:param name="loud" as="xs:boolean" static="yes" select="false()"/>
<xsl:template match="order"><xsl:message>at {@id}</xsl:message><p>{@id}{$n + 1}<br/></p></xsl:template>
<xsl:template match="order" use-when="$loud" priority="1"><b/></xsl:template>
<xsl:template match="order" mode="id"><id>{@id}</id></xsl:template>
<xsl:template name="main"><main/></xsl:template>`),
  'fails.xsl': sheet(`<xsl:include href="parts/fails.xsl"/>
<xsl:template match="/"><a><xsl:call-template name="inner"/><b/></a></xsl:template>`),
  'parts/fails.xsl': sheet(`<xsl:template name="inner"><c>{xs:integer(*/@id)}</c></xsl:template>`),
  'broken/main.xsl': sheet('<xsl:include href="part.xsl"/><xsl:variable name="v" select="1"/>'),
  'broken/part.xsl': sheet('<xsl:template match="/">{$v}\n{$w}</xsl:template>'),
  'split.xsl': sheet(`<xsl:param name="to" as="xs:string*"/><xsl:template match="order"><done/>
<xsl:for-each select="$to"><xsl:result-document href="{.}" method="text">a &amp; {.}</xsl:result-document></xsl:for-each>
</xsl:template>`),
  'packages/main.xsl': sheet(`<xsl:use-package name="base.xsl"><xsl:override>
<xsl:template name="t" visibility="public"/></xsl:override></xsl:use-package>`),
  'packages/base.xsl': `<xsl:package version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template name="t" visibility="abstract"/></xsl:package>`,
  'circle/a.xsl': sheet('<xsl:import href="b.xsl"/>'),
  'circle/b.xsl': sheet('<xsl:import href="a.xsl"/>'),
  'deep.xsl': sheet(
    '<xsl:template match="/"><a><xsl:apply-templates select="."/></a></xsl:template>',
  ),
  'loop.xsl': sheet(
    `<xsl:template match="/" name="t"><xsl:call-template name="t"/></xsl:template>`,
  ),
  'bomb.xsl': sheet(
    rule('<xsl:for-each select="1 to 2000000000"><a b="{.}">{.}</a></xsl:for-each>'),
  ),
};
const context = { type: 'file', value: 'in/a.xml' };

let server;
beforeAll(async () => {
  server = await startTestServer();
  for (const [path, text] of Object.entries(FILES)) await server.putFile(path, text);
});
afterAll(() => server.close());

const invoke = (uri, rest = {}, route = 'invoke') =>
  server.post(`/v1/${route}`, { uri, context, ...rest });
const textOf = async (uri, rest = {}) => (await invoke(uri, { output: {}, ...rest })).text;
const stored = async (path) => {
  const { status, text } = await server.get(`/v1/files/${path}`);
  return status === 200 ? text : undefined;
};
async function runJob(job) {
  const { status, body } = await server.post('/v1/jobs', job);
  return status === 202 ? (await server.get(`/v1/jobs/${body.id}/result?wait=20`)).body : body;
}

describe('invoking', () => {
  test('gives the result document, the messages, and a warning for a stray binding', async () => {
    const { body } = await invoke('page.xsl', { bindings: { n: '4', m: 1 } });
    expect(body).toMatchObject({
      items: [{ type: 'document-node()', value: '<p>a5<br/></p>' }],
      trace: ['at a'],
      warnings: [{ code: 'xqless:ignored', detail: expect.stringContaining('$m') }],
    });
  });

  test('takes the body as the source, and converts the parameters of the URL', async () => {
    const post = (query) => server.post(`/v1/invoke/page.xsl${query}`, '<order id="z"/>');
    const { text, headers } = await post('?n=2');
    expect(text).toContain('<p>z3<br></p>');
    expect(headers.get('content-type')).toContain('text/html');
    expect((await post('?loud=true')).text).toContain('<b></b>');
    expect((await post('')).text).toContain('<p>z2<br></p>');
  });

  test.each([
    [{ mode: 'id' }, '<id>a</id>'],
    [{ template: 'main' }, '<main/>'],
    [{ template: 'none' }, 'XTDE0040'],
    [{ template: 'p:main' }, '{uri}name'],
    [{ template: 'main', mode: 'id' }, 'not both'],
    [{ engine: 'fontoxpath' }, 'native engine'],
  ])('with %j gives %s', async (options, expected) => {
    expect(await textOf('page.xsl', { options, output: { method: 'xml' } })).toContain(expected);
  });

  test('a query refuses the options of stylesheets', async () => {
    const answer = await server.post('/v1/eval', { query: '1', options: { mode: 'id' } });
    expect(answer.status).toBe(400);
  });

  test('sees a change to an included file or an entity at the next call', async () => {
    const doctype = '<!DOCTYPE xsl:stylesheet [<!ENTITY % all SYSTEM "words.ent">%all;]>';
    await server.putFile('live/words.ent', '<!ENTITY word "één">');
    await server.putFile('live/main.xsl', sheet('<xsl:import href="part.xsl"/>'));
    await server.putFile(
      'live/part.xsl',
      Buffer.from(`\ufeff${sheet(rule('&word;'), doctype)}`, 'utf16le'),
    );
    expect(await textOf('live/main.xsl')).toBe('één');
    await server.putFile('live/words.ent', '<!ENTITY word "twee">');
    expect(await textOf('live/main.xsl')).toBe('twee');
    await server.putFile('live/part.xsl', sheet(rule('drie')));
    expect(await textOf('live/main.xsl')).toBe('drie');
  });

  test('sees a change to a file that a static expression has read', async () => {
    const variable = `<xsl:variable name="v" static="yes" select="unparsed-text('v.txt')"/>`;
    await server.putFile('static.xsl', sheet(variable + rule('{$v}')));
    for (const text of ['1', '2']) {
      await server.putFile('v.txt', text);
      expect(await textOf('static.xsl')).toBe(text);
    }
  });

  test('an error has its code, its place and the templates that led to it', async () => {
    expect((await invoke('fails.xsl')).body).toMatchObject({
      status: 422,
      code: 'err:FORG0001',
      module: 'parts/fails.xsl',
      line: 3,
      stack: [{ module: 'parts/fails.xsl' }, { module: 'fails.xsl', line: 4 }],
    });
  });

  test.each([
    ['none.xsl', {}, /^xqless:not-found$/],
    ['circle/a.xsl', {}, /^err:XTSE0210$/],
    ['deep.xsl', {}, /^xquery:(stack|limit|memory)|XPDY0130/],
    ['loop.xsl', { timeout: 0.1 }, /^xquery:timeout$/],
    ['bomb.xsl', { memory: 64 }, /^xquery:memory$/],
  ])('%s ends with a clear error', async (uri, options, code) => {
    expect((await invoke(uri, { options })).body.code).toMatch(code);
  });
});

test('parse gives the parameters, the output and the declarations, or a static error', async () => {
  const { body } = await server.post('/v1/parse', { uri: 'page.xsl' });
  expect(body).toMatchObject({
    updating: false,
    output: { method: 'html' },
    variables: [
      { name: 'n', type: 'xs:integer', required: false },
      { name: 'loud', type: 'xs:boolean', required: false },
    ],
  });
  expect(body.items[0].value).toContain(
    '<Template name="main" precedence="0" module="page.xsl" line="9"/>',
  );
  expect((await server.post('/v1/parse', { uri: 'broken/main.xsl' })).body).toMatchObject({
    status: 400,
    code: 'err:XPST0008',
    module: 'broken/part.xsl',
  });
});

describe('secondary results', () => {
  const bindings = (...to) => ({ bindings: { to } });

  test('are stored by the updating route, each in its own format', async () => {
    const { body } = await invoke('split.xsl', bindings('o/1.txt', 'o/é 2.txt'), 'invoke-update');
    expect(body).toMatchObject({
      updated: ['o/1.txt', 'o/é 2.txt'],
      items: [{ value: '<done/>' }],
    });
    expect(await stored('o/1.txt')).toBe('a & o/1.txt');
  });

  test('are stored beside a target', async () => {
    await runJob({ uri: 'split.xsl', context, target: 'site/index.xml', ...bindings('1.txt') });
    expect(await stored('site/index.xml')).toContain('<done/>');
    expect(await stored('site/1.txt')).toBe('a & 1.txt');
  });

  test('are refused where nothing stores them', async () => {
    const refusal = { code: 'xquery:update', detail: expect.stringContaining('lost.txt') };
    expect((await invoke('split.xsl', bindings('lost.txt'))).body).toMatchObject(refusal);
    const job = { uri: 'split.xsl', context, ...bindings('lost.txt') };
    expect(await runJob(job)).toMatchObject(refusal);
  });

  test.each([
    ['z.xq', 'xquery:permission'],
    ['z.%78qm', 'xquery:permission'],
    ['file:///z.txt', 'err:FOUP0002'],
    ['%6Eone.txt', 'err:XTDE1490'],
  ])('are all left out if one goes to %s', async (href, code) => {
    const { body } = await invoke('split.xsl', bindings('none.txt', href), 'invoke-update');
    expect(body.code).toBe(code);
    expect(await stored('none.txt')).toBeUndefined();
  });
});

describe('jobs', () => {
  test('a batch stores each result, and combines them with a query', async () => {
    const each = { prefix: 'in/', target: 'ids/{name}.html' };
    const job = {
      uri: 'page.xsl',
      each,
      combine: 'declare variable $results external; count($results)',
      options: { mode: 'id' },
    };
    expect(await runJob(job)).toMatchObject({ items: [{ value: '2' }] });
    expect(await stored('ids/b.xml.html')).toContain('<id>b</id>');
  });

  test.each([
    ['html', '<p><br/></p>', '<p><br></p>'],
    ['csv', 'a &amp; b', 'a & b'],
  ])('without xsl:output, the ending .%s chooses the method', async (ending, body, expected) => {
    await server.putFile('plain.xsl', sheet(`<xsl:template match="/">${body}</xsl:template>`));
    await runJob({ uri: 'plain.xsl', context, target: `plain.${ending}` });
    expect(await stored(`plain.${ending}`)).toBe(expected);
  });

  test('a trigger gives the stylesheet its file', async () => {
    await server.putFile(
      'named.xsl',
      sheet(`<xsl:param name="file" as="map(*)"/>${rule('{*/@id} {$file?path}')}`),
    );
    await server.send('PUT', '/v1/triggers/t', {
      prefix: 'new/',
      uri: 'named.xsl',
      target: 'seen/{name}.txt',
    });
    await server.putFile('new/c.xml', '<order id="c"/>');
    expect(await vi.waitUntil(() => stored('seen/c.xml.txt'), { timeout: 20_000 })).toBe(
      'c new/c.xml',
    );
  });

  test('a static error refuses the job, and so does a module as its target', async () => {
    expect(await runJob({ uri: 'broken/main.xsl' })).toMatchObject({ code: 'err:XPST0008' });
    expect(await runJob({ uri: 'page.xsl', context, target: 'a.xq' })).toMatchObject({
      status: 403,
    });
  });
});

describe('the installed package', () => {
  const cwd = scratchFolder();
  let command;
  beforeAll(async () => {
    ({ command } = await installInto(cwd));
    writeFiles(cwd, FILES);
  });
  afterAll(() => rmSync(cwd, { recursive: true }));
  const xqless = (args, input?) =>
    runProgram(process.execPath, [command, ...args], {
      cwd,
      input,
      env: { XDG_STATE_HOME: join(cwd, '.state') },
    });

  test('runs a local stylesheet, here and on a server', async () => {
    const args = ['run', 'page.xsl', '-b', 'n=6'];
    const runs = [args, [...args, '--url', server.url]].map((each) =>
      xqless(each, '<order id="s"/>'),
    );
    for (const run of await Promise.all(runs))
      expect(run).toMatchObject({ out: expect.stringContaining('<p>s7<br></p>'), err: 'at s\n' });
  });

  test('stores secondary results only with --update', async () => {
    const args = ['run', 'split.xsl', '-i', 'in/a.xml', '-b', 'to=part.txt'];
    expect(await xqless(args)).toMatchObject({ code: 2, err: expect.stringContaining('--update') });
    expect(existsSync(join(cwd, 'part.txt'))).toBe(false);
    expect(await xqless([...args, '--update'])).toMatchObject({ code: 0 });
    expect(readFileSync(join(cwd, 'part.txt'), 'utf8')).toBe('a & part.txt');
  });

  test('does not take a stylesheet for the query of a job', async () => {
    const run = await xqless(['jobs', 'create', '--file', 'page.xsl', '--url', server.url]);
    expect(run).toMatchObject({ code: 2, err: expect.stringContaining('--module') });
  });

  test('checks only the stylesheets that no other one includes or uses', async () => {
    const { findings } = JSON.parse((await xqless(['check', '.', '--json'])).out);
    expect(findings).toMatchObject([
      { file: 'broken/part.xsl', code: 'err:XPST0008', detail: expect.stringContaining('$w') },
      { file: 'circle/b.xsl', code: 'err:XTSE0210' },
    ]);
  });

  test('the library loads none of its parts at first, and XSLT when it needs it', async () => {
    const script = `import { createRequire } from 'node:module';
      import { serialize } from 'xqless';
      const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => /(xslt|search|records|formatting|working-tree|inspection)[.]cjs$/.test(file));
      const options = { root: '.', xml: '<order id="l"/>', mode: 'id', output: { method: 'text' } };
      console.log(serialize('1 + 3'), isLoaded(), serialize({ uri: 'page.xsl' }, options), isLoaded());`;
    const run = await runProgram(process.execPath, ['--input-type=module', '-e', script], { cwd });
    expect(run).toMatchObject({ out: '4 false l true\n', err: '' });
  });
});
