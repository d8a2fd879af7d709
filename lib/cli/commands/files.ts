import type { Command } from 'commander';
import { formatCount } from '../../client/format.ts';
import { EXIT, Failure } from '../failure.ts';
import { connect, connected, type ConnectionFlags } from '../options.ts';
import { note, write, writeListing } from '../terminal.ts';
import { asFolder, download, eachOf, type PutConditions, upload } from '../transfer.ts';

async function remove(
  paths: string[],
  flags: ConnectionFlags & { recursive?: boolean },
): Promise<void> {
  const { files } = connect(flags);
  const doomed: { path: string; size: number }[] = [];
  for (const path of paths) {
    const before = doomed.length;
    // This only looks for one file, so what is left out near it does not matter.
    const { value: first } = await files.list(path, { onWarning: () => {} }).next();
    if (first?.path === path) doomed.push(first);
    else if (flags.recursive && asFolder(path) !== '') {
      for await (const entry of files.list(asFolder(path))) doomed.push(entry);
    }
    if (doomed.length === before) {
      const advice = flags.recursive ? 'Check it with "xqless files ls".' : 'For a folder, add -r.';
      throw new Failure(EXIT.missing, `There is no stored file ${path}. ${advice}`);
    }
  }
  await eachOf(doomed, ({ path }) => files.delete(path));
  note(`Deleted ${formatCount(doomed.length, 'file')}.`);
}

export function addFileCommands(program: Command): void {
  const files = program.command('files').description('store, fetch, list and delete files');

  connected(files, 'ls [prefix]', 'list the files whose paths start with a prefix')
    .option('--json', 'print JSON with ETags, one file a line')
    .action((prefix: string | undefined, flags: ConnectionFlags) =>
      writeListing(
        connect(flags).files.list(prefix),
        {
          PATH: (file) => file.path,
          BYTES: (file) => file.size,
          MODIFIED: (file) => file.modified,
        },
        flags,
      ),
    );

  connected(
    files,
    'get <path> [local]',
    'print a file or save it; a path ending in / saves a folder',
  ).action(async (path: string, local: string | undefined, flags: ConnectionFlags) => {
    const stored = connect(flags).files;
    if (local !== undefined || path.endsWith('/')) return download(stored, path, local);
    for await (const chunk of stored.stream(path)) await write(chunk);
  });

  connected(files, 'put <local> [path]', 'store a file, a whole folder, or standard input (-)')
    .option('--if-match <etag>', 'only if the stored file still has this ETag')
    .option('--if-absent', 'only where there is no such file yet')
    .action((local: string, path: string | undefined, flags: ConnectionFlags & PutConditions) =>
      upload(connect(flags).files, local, path, flags),
    );

  connected(files, 'rm <paths...>', 'delete files')
    .option('-r, --recursive', 'delete folders with all that is in them')
    .action(remove);
}
