import type { Command } from 'commander';
import { describeIndex, formatCount } from '../../client/format.ts';
import type { Indexes } from '../../client/indexes.ts';
import type { FullTextOptions, IndexInfo, IndexRequest } from '../../contract/indexes.ts';
import { connect, connected, type ConnectionFlags } from '../options.ts';
import { note, printable, ProgressBar, write, writeJson, writeListing } from '../terminal.ts';

interface IndexFlags extends ConnectionFlags, Partial<FullTextOptions> {
  fullText?: boolean;
  skipMalformed?: boolean;
  wait?: boolean;
}

function toRequest(flags: IndexFlags): IndexRequest {
  const { language, stemming, diacritics, skipMalformed } = flags;
  const words = { language, stemming, diacritics, case: flags.case };
  const hasWordOptions = Object.values(words).some((value) => value !== undefined);
  return { fullText: hasWordOptions ? words : flags.fullText, skipMalformed };
}

/** A shell completes a folder's name with a slash. */
function databaseOf(folder: string): string {
  return folder.replace(/(?<=.)\/$/, '');
}

function untilReady(indexes: Indexes, database: string): Promise<IndexInfo> {
  const bar = new ProgressBar();
  return indexes
    .wait(database, {
      onUpdate(_index, progress) {
        if (!progress) return bar.show(0, 'Building');
        const through = progress.done + progress.failed;
        bar.show(through / progress.total, `${through} of ${formatCount(progress.total, 'file')}`);
      },
    })
    .finally(() => bar.clear());
}

async function report(index: IndexInfo, { json }: ConnectionFlags): Promise<void> {
  if (json) return writeJson(index);
  await write(`${printable(index.database)}: ${describeIndex(index)}\n`);
  for (const { path, detail } of index.malformed) note(`xqless: warning: ${path}: ${detail}`);
  const unlisted = index.malformedCount - index.malformed.length;
  if (unlisted > 0) note(`xqless: warning: and ${formatCount(unlisted, 'more malformed file')}`);
}

async function* withFailuresNoted(indexes: AsyncIterable<IndexInfo>): AsyncGenerator<IndexInfo> {
  for await (const index of indexes) {
    if (index.failure) note(`xqless: warning: ${index.database}: ${index.failure}`);
    yield index;
  }
}

export function addIndexCommands(program: Command): void {
  const group = program
    .command('indexes')
    .description('index a top-level folder, so that queries need not read all of it');

  connected(group, 'put <database>', 'build an index, and keep it up to date from then on')
    .option('--full-text', 'index words too; the next four flags imply it')
    .option('--language <tag>', 'the language of the words (default: en)')
    .option('--stemming', 'let ft:search compare stems')
    .option('--diacritics', 'let ft:search tell words apart by their accents')
    .option('--case', 'let ft:search tell words apart by their capitals')
    .option('--skip-malformed', 'let queries leave out the files that are not well-formed')
    .option('--wait', 'wait until the index is ready')
    .option('--json', 'print the index as JSON')
    .action(async (folder: string, flags: IndexFlags) => {
      const { indexes } = connect(flags);
      const index = await indexes.put(databaseOf(folder), toRequest(flags));
      await report(flags.wait ? await untilReady(indexes, index.database) : index, flags);
    });

  connected(group, 'wait <database>', 'wait until an index is ready')
    .option('--json', 'print the index as JSON')
    .action(async (folder: string, flags: ConnectionFlags) =>
      report(await untilReady(connect(flags).indexes, databaseOf(folder)), flags),
    );

  connected(group, 'ls', 'list the indexes')
    .option('--json', 'print JSON, one index a line')
    .action((flags: ConnectionFlags) =>
      writeListing(
        withFailuresNoted(connect(flags).indexes.list()),
        {
          DATABASE: (index) => index.database,
          STATE: (index) => index.state,
          DOCUMENTS: (index) => index.documents,
          BYTES: (index) => index.bytes,
          PENDING: (index) => index.pending,
          MALFORMED: (index) => index.malformedCount,
          WORDS: (index) => index.options.fullText?.language,
        },
        flags,
      ),
    );

  connected(group, 'get <database>', 'print an index as JSON').action(
    async (folder: string, flags: ConnectionFlags) =>
      writeJson(await connect(flags).indexes.get(databaseOf(folder))),
  );

  connected(group, 'rm <database>', 'remove an index, and no file').action(
    (folder: string, flags: ConnectionFlags) => connect(flags).indexes.delete(databaseOf(folder)),
  );
}
