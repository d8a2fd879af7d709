/**
 * Runs each page's examples from top to bottom, in an empty folder and against a fresh server.
 *
 * - `console`: `$ command` lines, each followed by what it prints.
 * - `xquery`: parsed, or evaluated if an `output` fence comes next. `xquery fragment` is left alone.
 * - `js`: run as a module, and compared with an `output` fence if one comes next.
 * - `LANGUAGE file=PATH` writes a local file, and `LANGUAGE stored=PATH` stores one on the server.
 *
 * In what is printed, `…` stands for anything.
 */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { XqlessClient } from '../../lib/client/index.ts';
import { addExample } from '../../lib/local/example.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { scratchFolder, startTestServer } from '../support/server.ts';
import { commandsOf, fencesOf, PAGES } from './page.ts';

const ADDRESS = /(localhost|127\.0\.0\.1):8984/g;
const folder = scratchFolder();
let installed;

beforeAll(async () => {
  installed = await installInto(folder);
});
afterAll(() => rmSync(folder, { recursive: true }));

function isRun({ language, note }) {
  return (
    /^(file|stored)=/.test(note) ||
    (['console', 'xquery', 'js'].includes(language) && note !== 'fragment')
  );
}

function expectPrinted(actual: string, shown: string, place: string) {
  const tidy = (text: string) => text.replace(/[ \t\r]+$/gm, '').trim();
  if (!shown.includes('…')) return expect.soft(tidy(actual), place).toBe(tidy(shown));
  const pattern = tidy(shown).split('…').map(RegExp.escape).join('[^]*');
  return expect.soft(tidy(actual), place).toMatch(new RegExp(`^${pattern}$`));
}

async function startPage(page: string) {
  const server = await startTestServer();
  onTestFinished(() => server.close());
  await addExample(new FolderStore(join(server.data, 'files')));
  const cwd = join(folder, page);
  writeFiles(cwd, { '.curlrc': 'silent\nshow-error\nnoproxy = "*"\n' });
  const env = { PATH: installed.path, CURL_HOME: cwd, XDG_STATE_HOME: join(folder, 'state') };
  const { host } = new URL(server.url);
  // Commands that need a server look for it on the usual port, and this one is on another.
  const preamble = `exec 2>&1
    xqless() { case $1 in apply|files|indexes|jobs|triggers|tokens|smoke) XQLESS_URL=${server.url} command xqless "$@";; *) command xqless "$@";; esac; }\n`;
  const printed = ({ out, err }) => (out + err).replaceAll(host, 'localhost:8984');
  return {
    cwd,
    client: new XqlessClient({ url: server.url }),
    shell: (command: string) =>
      runProgram('bash', ['-c', preamble + command.replace(ADDRESS, host)], {
        cwd,
        env,
        input: '',
      }).then(printed),
    node: async (code: string, place: string) => {
      const result = await runProgram(process.execPath, ['--input-type=module'], {
        cwd,
        env,
        input: code.replace(ADDRESS, host),
      });
      expect.soft(result.code, `${place}\n${result.err}`).toBe(0);
      return printed(result);
    },
  };
}

test.each(PAGES.filter((page) => fencesOf(page).some(isRun)))(
  'the examples of %s',
  { timeout: 240_000 },
  async (page) => {
    const { cwd, client, shell, node } = await startPage(page);
    const fences = fencesOf(page);
    for (const [index, fence] of fences.entries()) {
      if (!isRun(fence)) continue;
      const { language, note, code, place } = fence;
      const shown = fences[index + 1]?.language === 'output' ? fences[index + 1].code : undefined;
      const [destination, path] = note.split('=');
      if (destination === 'file') {
        writeFiles(cwd, { [path]: code });
      } else if (destination === 'stored') {
        await client.files.put(path, code);
      } else if (language === 'console') {
        for (const { command, output } of commandsOf(code)) {
          expectPrinted(await shell(command), output, `${place}: ${command}`);
        }
      } else if (language === 'js') {
        expectPrinted(await node(code, place), shown ?? '…', place);
      } else {
        const source = { query: code };
        const outcome = client
          .parse(source)
          .then(async ({ updating }) =>
            shown === undefined ? '' : (await client.serialize(source, { updating })).text(),
          );
        expectPrinted(
          await outcome.catch((error) => `[${error.code}] ${error.message}`),
          shown ?? '',
          place,
        );
      }
    }
  },
);
