import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { chromiumPath, launchBrowser } from '../support/browser.ts';
import { startTestServer } from '../support/server.ts';

const MODULE = `module namespace m = "urn:pages";
  declare %rest:path("page") %output:method("html") function m:page() {
    <html><body>
      <p/>
      <form method="post" action="greet"><input name="name" value="Zoë"/><button>Send</button></form>
      <script><![CDATA[
        const attempt = (read) => { try { return read(); } catch (error) { return error.name; } };
        document.querySelector("p").textContent = attempt(() => sessionStorage.getItem("secret"));
      ]]></script>
    </body></html>
  };
  declare %rest:path("greet") %rest:POST %rest:form-param("name", "{$name}") %xqless:public %output:method("html")
  function m:greet($name) { <h1>Hello, { $name }</h1> };`;

describe.skipIf(!chromiumPath)('a page in a browser', () => {
  let server;
  let browser;
  beforeAll(async () => {
    [server, browser] = await Promise.all([startTestServer(), launchBrowser()]);
    await server.putFile('app/pages.xqm', MODULE);
  });
  afterAll(() => Promise.all([browser?.close(), server?.close()]));

  test("runs its script and sends its form, but cannot read the console's storage", async () => {
    const page = await browser.newPage();
    await page.goto(server.url);
    await page.evaluate('sessionStorage.setItem("secret", "the token")');
    await page.goto(`${server.url}/app/page`);
    expect(await page.textContent('p')).toBe('SecurityError');
    await page.click('button');
    expect(await page.textContent('h1')).toBe('Hello, Zoë');
  });
});
