import { type Command, InvalidArgumentError, Option } from 'commander';
import { XqlessClient } from '../client/client.ts';
import type { ClientOptions } from '../client/transport.ts';
import { INPUT_KINDS } from '../contract/input-file.ts';
import type { InputValue } from '../contract/items.ts';
import { EXIT, Failure } from './failure.ts';
import { warn } from './terminal.ts';

const LOCAL_SERVER = 'http://127.0.0.1:8984';

export interface ConnectionFlags {
  url?: string;
  token?: string;
  iam?: boolean;
  region?: string;
  json?: boolean;
}

export type Pairs = [name: string, value: string][];

/** A command that can talk to a server. */
export function connected(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .addOption(new Option('--url <url>', 'the address of a server or deployment').env('XQLESS_URL'))
    .addOption(new Option('--token <token>', 'the access token').env('XQLESS_TOKEN'))
    .option('--iam', 'sign requests with AWS credentials, in place of a token (env: XQLESS_IAM)')
    .option('--region <name>', 'the region to sign for, where the address names none');
}

/** Commander would take any value of the variable for a yes, even "false". */
function iamInEnvironment(): boolean {
  const value = process.env.XQLESS_IAM ?? '';
  if (/^(true|1)$/i.test(value)) return true;
  if (/^(false|0|)$/i.test(value)) return false;
  throw new Failure(EXIT.usage, `XQLESS_IAM must be true or false, not "${value}".`);
}

export function connection(flags: ConnectionFlags): ClientOptions & { url: string } {
  const { token, iam = iamInEnvironment(), region } = flags;
  const url = flags.url || LOCAL_SERVER;
  if (iam) return { url, iam: { region } };
  if (region) throw new Failure(EXIT.usage, '--region is for signing requests. Add --iam.');
  return { url, token: token || undefined };
}

export function connect(flags: ConnectionFlags): XqlessClient {
  return new XqlessClient({ ...connection(flags), onWarning: warn });
}

/** Collects a repeated `name=value` flag. A name in Clark notation may have `=` in its braces. */
export function pairs(text: string, earlier: Pairs = []): Pairs {
  const match = /^((?:Q?\{[^}]*\})?[^=]*)=([^]*)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as name=value.');
  return [...earlier, [match[1], match[2]]];
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value)))
    throw new InvalidArgumentError('Give a number above 0.');
  return value;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function tolerateOption(): Option {
  return new Option('--tolerate <count>', 'how many records may fail').argParser(wholeNumber);
}

export function inputOption(): Option {
  return new Option('--input <kind>', 'how each file is read (default: xml)').choices(INPUT_KINDS);
}

export function repairOption(): Option {
  return new Option('--repair', 'drop forbidden control characters and leading blank lines');
}

export function withStartFlags(command: Command): Command {
  return command
    .option('--template <name>', 'the named template at which a stylesheet starts')
    .option('--mode <name>', 'the mode in which a stylesheet starts');
}

export function bindOption(): Option {
  const description = 'an external variable; a repeated name is a sequence';
  return new Option('-b, --bind <name=value>', description).argParser(pairs);
}

/** Values are untyped, like a document's text, and so take the type that the query declares. */
export function toBindings(bound: Pairs = []): Record<string, InputValue> {
  const valuesOf = (wanted: string): InputValue =>
    bound
      .filter(([name]) => name === wanted)
      .map(([, value]) => ({ type: 'xs:untypedAtomic', value }));
  return Object.fromEntries(bound.map(([name]) => [name, valuesOf(name)]));
}
