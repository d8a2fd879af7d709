import { type Command, Option } from 'commander';
import { FILE_EVENTS, type FileEventKind, type InputKind } from '../../contract/input-file.ts';
import type { TriggerInfo } from '../../contract/jobs.ts';
import { EXIT, Failure } from '../failure.ts';
import {
  type ExportFlags,
  type RetryFlags,
  toExportFields,
  withExportFlags,
  withRetryFlags,
} from '../job-flags.ts';
import {
  bindOption,
  connect,
  connected,
  type ConnectionFlags,
  inputOption,
  type Pairs,
  pairs,
  repairOption,
  toBindings,
  withStartFlags,
} from '../options.ts';
import { note, writeJson, writeListing } from '../terminal.ts';

interface TriggerFlags extends ConnectionFlags, RetryFlags, ExportFlags {
  module?: string;
  prefix?: string;
  suffix?: string;
  on?: FileEventKind | 'both';
  input?: InputKind;
  repair?: boolean;
  template?: string;
  mode?: string;
  target?: string;
  bind?: Pairs;
  serialize?: Pairs;
}

async function* withStopsNoted(triggers: AsyncIterable<TriggerInfo>): AsyncGenerator<TriggerInfo> {
  for await (const trigger of triggers) {
    if (trigger.stopped) note(`xqless: warning: ${trigger.id}: ${trigger.stopped}`);
    yield trigger;
  }
}

export function addTriggerCommands(program: Command): void {
  const triggers = program
    .command('triggers')
    .description('run a stored module on each new or changed file');

  const put = connected(triggers, 'put <id>', 'create or replace a trigger');
  withExportFlags(withRetryFlags(withStartFlags(put)))
    .option('--module <path>', 'the stored module or stylesheet to run')
    .option('--prefix <text>', 'only paths that start with this')
    .option('--suffix <text>', 'only paths that end with this')
    .addOption(
      new Option('--on <event>', 'what fires it (default: created)').choices([
        ...FILE_EVENTS,
        'both',
      ]),
    )
    .addOption(inputOption())
    .addOption(repairOption())
    .option('--target <path>', 'where to store each result, such as out/{name}.json')
    .addOption(bindOption())
    .option('-s, --serialize <name=value>', 'a serialization parameter for the target', pairs)
    .action(async (id: string, flags: TriggerFlags) => {
      const { module: uri, prefix, suffix, on, input, target, bind, serialize } = flags;
      if (uri === undefined && flags.rows === undefined)
        throw new Failure(EXIT.usage, 'A trigger needs --module or --rows.');
      const output = serialize && Object.fromEntries(serialize);
      const { repair, template, mode, retries, keep, split, tolerate, partSize } = flags;
      const options = { repair, template, mode, retries, keep, tolerate, 'part-size': partSize };
      await connect(flags).triggers.put(id, {
        uri,
        ...(await toExportFields(flags)),
        split,
        prefix,
        suffix,
        on: on && (on === 'both' ? [...FILE_EVENTS] : [on]),
        input,
        target,
        output,
        options: Object.values(options).some((value) => value !== undefined) ? options : undefined,
        bindings: toBindings(bind),
      });
    });

  connected(triggers, 'ls', 'list the triggers')
    .option('--json', 'print JSON, one trigger a line')
    .action((flags: ConnectionFlags) =>
      writeListing(
        withStopsNoted(connect(flags).triggers.list()),
        {
          ID: (trigger) => trigger.id,
          FILES: (trigger) => `${trigger.prefix}*${trigger.suffix}`,
          MODULE: (trigger) => trigger.uri,
          TARGET: (trigger) => trigger.target,
        },
        flags,
      ),
    );

  connected(triggers, 'get <id>', 'print a trigger as JSON').action(
    async (id: string, flags: ConnectionFlags) => writeJson(await connect(flags).triggers.get(id)),
  );

  connected(triggers, 'rm <id>', 'delete a trigger').action((id: string, flags: ConnectionFlags) =>
    connect(flags).triggers.delete(id),
  );
}
