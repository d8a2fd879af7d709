import { type Command, Option } from 'commander';
import { describeIndexUse, describeStorageUse, formatDuration } from '../../client/format.ts';
import { indent } from '../../client/markup.ts';
import { ENGINE_NAMES } from '../../contract/evaluation.ts';
import type { QueryStats } from '../../contract/stats.ts';
import { withColumnFlags, withNamespaceFlag } from '../exporting/columns.ts';
import { printRows } from '../exporting/rows.ts';
import { checkWithoutSplit, evaluateEach, type SplitFlags } from '../exporting/split.ts';
import { withStreamFlags } from '../exporting/stream.ts';
import { EXIT, Failure } from '../failure.ts';
import {
  bindOption,
  connected,
  pairs,
  positiveNumber,
  repairOption,
  withStartFlags,
} from '../options.ts';
import type { Source } from '../query/backend.ts';
import { perform, type QueryFlags, toCall } from '../query/perform.ts';
import { note, write, writeJson, writeResult } from '../terminal.ts';

function queryCommand(program: Command, usage: string, description: string): Command {
  return connected(program, usage, description)
    .option('--root <folder>', "without a server, treat this folder as a server's file tree")
    .option('--strict', 'allow XQuery 3.1 alone, without XQuery 4.0 and the syntax of BaseX')
    .addOption(new Option('--engine <name>', 'the XQuery engine').choices(ENGINE_NAMES));
}

function withInputs(command: Command): Command {
  return command
    .option('-i, --input <file>', 'a local XML file as the context item; - is standard input')
    .addOption(
      new Option('--context <path>', 'a stored document as the context item').conflicts('input'),
    )
    .addOption(bindOption())
    .option('--autodeclare', 'declare the bound variables that the query does not')
    .addOption(repairOption())
    .option('-s, --serialize <name=value>', 'a serialization parameter', pairs)
    .option('--timeout <seconds>', 'the time limit', positiveNumber)
    .option('--memory <megabytes>', 'the memory limit', positiveNumber);
}

function withOutputs(command: Command): Command {
  return command
    .option(
      '-m, --method <name>',
      'xml, html, xhtml, text, json, jsonl, adaptive, basex, csv, parquet or binary',
    )
    .option('--indent', 'indent XML and JSON')
    .addOption(
      new Option('--json', 'print typed items, as the API does').conflicts([
        'method',
        'indent',
        'serialize',
      ]),
    )
    .addOption(
      new Option('--stats', 'tell the time, the storage requests and the indexes used').conflicts(
        'json',
      ),
    )
    .option(
      '-u, --update',
      "save the changes of an updating query, or a stylesheet's secondary results",
    );
}

function withSplit(command: Command): Command {
  const split = new Option(
    '--split <path>',
    'run for each of these records, in a file of any size',
  );
  return withStreamFlags(
    withNamespaceFlag(command.addOption(split.conflicts(['json', 'stats', 'update']))),
  );
}

async function evaluate(source: Source, flags: SplitFlags): Promise<void> {
  if (flags.split !== undefined) return evaluateEach(source, flags.split, flags);
  checkWithoutSplit(flags);
  const call = toCall(source, flags);
  const { body, mediaType, stats } = await perform(call, flags, (backend, it) =>
    backend.evaluate(it),
  );
  // Only text is serialized with a charset, and only text may gain a final line break.
  await (!call.output || /charset=/i.test(mediaType) ? writeResult(body) : write(body));
  if (flags.stats && stats) noteStats(stats);
}

function noteStats({ milliseconds, storage, indexes }: QueryStats): void {
  const used = indexes?.map(describeIndexUse) ?? ['no index'];
  note([formatDuration(milliseconds), describeStorageUse(storage), ...used].join('; '));
}

async function parse(
  text: string | undefined,
  flags: QueryFlags & { file?: string; compile?: boolean; code?: boolean },
): Promise<void> {
  const { file, compile = false, code } = flags;
  if ((text === undefined) === (file === undefined))
    throw new Failure(EXIT.usage, 'Give either a query or --file.');
  const call = {
    ...toCall(file === undefined ? { text: text! } : { file }, flags),
    output: undefined,
  };
  const parsed = await perform(call, flags, (backend) => backend.parse(call, { compile, code }));
  await (flags.json ? writeJson(parsed) : write(parsed.code ?? `${indent(parsed.plan)}\n`));
}

export function addQueryCommands(program: Command): void {
  const evaluating = (usage: string, description: string): Command =>
    withSplit(withOutputs(withInputs(queryCommand(program, usage, description))));

  evaluating('eval <query>', 'evaluate a query').action((text: string, flags: QueryFlags) =>
    evaluate({ text }, flags),
  );
  withStartFlags(
    evaluating(
      'run <file>',
      'evaluate the query or stylesheet in a local file; - is standard input',
    ),
  ).action((file: string, flags: QueryFlags) => evaluate({ file }, flags));
  withStartFlags(evaluating('invoke <path>', 'evaluate a stored module or stylesheet')).action(
    (module: string, flags: QueryFlags) =>
      evaluate({ module }, { ...flags, root: flags.root ?? '.' }),
  );

  queryCommand(program, 'parse [query]', 'check a query, and print its plan')
    .option('-f, --file <file>', 'take the query or stylesheet from a local file')
    .option('--compile', 'print the optimized plan')
    .option('--code', 'print the JavaScript that the query is compiled to')
    .option('--json', 'print the plan and the external variables as JSON')
    .action(parse);

  const rows = queryCommand(
    program,
    'rows <query>',
    'print CSV, with a row for each item of a query',
  );
  withStreamFlags(withColumnFlags(withInputs(rows)))
    .addOption(
      new Option('--print-columns', 'only print the columns, as --columns reads them').conflicts(
        'output',
      ),
    )
    .addOption(
      new Option('-m, --method <name>', 'the format (default: csv)').choices([
        'csv',
        'jsonl',
        'parquet',
      ]),
    )
    .addOption(
      new Option('--json', 'print JSON').conflicts([
        'serialize',
        'method',
        'tolerate',
        'printColumns',
      ]),
    )
    .action(printRows);
}
