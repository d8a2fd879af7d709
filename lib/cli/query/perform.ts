import { detailsOf } from '../../client/error.ts';
import type { EngineName, StylesheetStart } from '../../contract/evaluation.ts';
import type { InputValue } from '../../contract/items.ts';
import { Problem, type ProblemDetails } from '../../contract/problem.ts';
import { EXIT, Failure } from '../failure.ts';
import { connect, type ConnectionFlags, type Pairs, toBindings } from '../options.ts';
import { closePipes, hasStandardInput, readText, STANDARD_INPUT } from '../read-input.ts';
import type { Backend, QueryCall, Source } from './backend.ts';
import { located } from './locate.ts';
import { isStylesheetFile } from './stylesheet-file.ts';

export interface QueryFlags extends ConnectionFlags, StylesheetStart {
  root?: string;
  engine?: EngineName;
  input?: string;
  context?: string;
  bind?: Pairs;
  autodeclare?: boolean;
  strict?: boolean;
  repair?: boolean;
  method?: string;
  indent?: boolean;
  serialize?: Pairs;
  column?: Pairs;
  update?: boolean;
  stats?: boolean;
  timeout?: number;
  memory?: number;
}

export function toCall<Given extends Source>(
  source: Given,
  flags: QueryFlags,
): QueryCall & { source: Given } {
  const { input, context, method, timeout, memory, engine, autodeclare, strict, repair } = flags;
  const bindings: Record<string, InputValue> = toBindings(flags.bind);
  if (context !== undefined) bindings[''] = { type: 'file', value: context };
  const output = {
    ...(method && { method }),
    ...(flags.indent && { indent: 'yes' }),
    ...Object.fromEntries(flags.serialize ?? []),
  };
  const { template, mode } = flags;
  const language = 'file' in source && isStylesheetFile(source.file) ? 'xslt' : undefined;
  const options = { timeout, memory, engine, autodeclare, strict, repair, template, mode };
  return {
    source,
    bindings,
    input,
    options: { ...options, language },
    output: flags.json ? undefined : output,
    updating: flags.update,
  };
}

export async function openBackend(flags: QueryFlags): Promise<Backend> {
  if (flags.url) return (await import('./remote-backend.ts')).remoteBackend(connect(flags));
  return (await import('./local-backend.ts')).localBackend(flags);
}

function lacksContext({ code, detail }: ProblemDetails): boolean {
  if (code === 'err:XPDY0002') return /context/i.test(detail);
  return ['err:XTDE0040', 'err:XTDE0044'].includes(code) && detail.includes('a source document');
}

export function hasInput({ input, bindings }: QueryCall): boolean {
  return input !== undefined || '' in bindings;
}

/** For a call that is certain to need a document. */
export async function withRecordInput<Call extends QueryCall>(call: Call): Promise<Call> {
  if (hasInput(call)) return call;
  if (await hasStandardInput()) return { ...call, input: STANDARD_INPUT };
  throw new Failure(EXIT.usage, 'There are no records to read. Give a document with -i FILE.');
}

/** Standard input is read only if the query asks for a context item, so an idle pipe never holds it up. */
async function orWithStandardInput<Call extends QueryCall, Result>(
  call: Call,
  act: (call: Call) => Promise<Result>,
): Promise<Result> {
  try {
    return await act(call);
  } catch (error) {
    const details = detailsOf(error);
    if (!details || !lacksContext(details) || hasInput(call)) throw error;
    if (await hasStandardInput()) return act({ ...call, input: STANDARD_INPUT });
    throw new Problem({ ...details, detail: `${details.detail} Give a document with -i FILE.` });
  }
}

/** Runs a call where the flags say, and words its errors for the command line. */
export async function perform<Call extends QueryCall, Result>(
  call: Call,
  flags: QueryFlags,
  act: (backend: Backend, call: Call) => Promise<Result>,
): Promise<Result> {
  const { source } = call;
  const name = 'file' in source ? source.file : 'query';
  const text =
    'text' in source ? source.text : 'file' in source ? await readText(source.file) : undefined;
  const backend = await openBackend(flags);
  try {
    const work = orWithStandardInput(call, (attempt) => act(backend, attempt));
    const columns = flags.column && Object.fromEntries(flags.column);
    return await located(work, {
      query: { name, text },
      columns,
      module: (path) => backend.origin(path),
      moduleName: backend.moduleName,
    });
  } catch (error) {
    const details = detailsOf(error);
    if (flags.column || details?.code !== 'xquery:update' || details.status !== 400) throw error;
    // Only advice about routes needs rewording.
    if (!details.detail.includes('/v1/')) throw error;
    if (details.detail.startsWith('The stylesheet'))
      throw new Failure(
        EXIT.usage,
        details.detail.replace(/Send it to .*/, 'Add --update to store them.'),
      );
    const advice = flags.update
      ? 'The query changes nothing. Leave out --update.'
      : 'The query is updating. Add --update to let it change files.';
    throw new Failure(EXIT.usage, advice);
  } finally {
    closePipes();
    await backend.close();
  }
}
