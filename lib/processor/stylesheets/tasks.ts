/** The tasks whose source is a stylesheet. */
import type { Evaluation } from '../../contract/evaluation.ts';
import type { FileVersion } from '../../contract/exports.ts';
import type { InputFile } from '../../contract/input-file.ts';
import { resolvePath, ROOT_URI, uriOfPath } from '../../contract/paths.ts';
import { badRequest, notFound } from '../../contract/problem.ts';
import type { EvaluateTask, ParseTask } from '../../contract/tasks.ts';
import { mergeWarnings } from '../../contract/warnings.ts';
import { InputError } from '../../xquery/parsing.ts';
import { serializeNode } from '../../xquery/serializing.ts';
import { isNCName } from '../../xquery/text.ts';
import { QName, quote, type Value } from '../../xquery/values.ts';
import type { Invocation, Stylesheet } from '../../xslt/index.ts';
import { outlineOf, parametersOf } from '../../xslt/outline.ts';
import { versionExpected } from '../changes/update.ts';
import { type Evaluated, externalVariablesOf, type ParsedQuery } from '../engine.ts';
import { stage } from '../errors.ts';
import type { RecordProgram } from '../exports/split.ts';
import { bindInputFile } from '../items/input-file.ts';
import { readBody, readInputs, withStandIns } from '../items/inputs.ts';
import { toJsonItems } from '../items/json-items.ts';
import { bindingName, type Bindings, castVariables, NO_BINDINGS } from '../queries/bindings.ts';
import type { QueryCache } from '../queries/query-cache.ts';
import { Session } from '../queries/session.ts';
import type { QueryHost, World } from '../query-host.ts';
import { requestedReading } from '../reading/options.ts';
import { stylesheetOf, stylesheetRun } from './cache.ts';
import { serializePrincipal } from './output.ts';
import { planOf } from './plan.ts';
import { refuseModule, updateFor } from './results.ts';

/** What a task works with. */
export interface Surroundings {
  host: QueryHost;
  world: World;
  queries: QueryCache;
}

/** Throws the stylesheet's first static error, or the reason why it cannot be read. */
export function compileFile(path: string, session: Session, statics?: Bindings): Stylesheet {
  const uri = uriOfPath(path);
  try {
    const stylesheet = stylesheetOf(session, { uri }, statics);
    if (stylesheet) return stylesheet;
  } catch (error) {
    if (error instanceof InputError && error.place)
      error.position ??= { ...error.place, module: uri };
    throw error;
  }
  throw notFound(`There is no stylesheet ${path}.`);
}

function compiled(
  { source }: Evaluation,
  { host, world, queries }: Surroundings,
  statics: Bindings,
): Stylesheet {
  const session = new Session(host, queries, NO_BINDINGS);
  return stage(400, () =>
    'uri' in source
      ? compileFile(resolvePath(source.uri), session, statics)
      : stylesheetOf(session, { text: source.query, baseUri: world.baseUri }, statics)!,
  );
}

function nameIn(option: string, text: string): QName {
  const [, uri = '', local] = /^(?:Q?\{([^{}]*)\})?(.*)$/s.exec(text) ?? [];
  if (isNCName(local)) return new QName(uri, local);
  if (text === 'xsl:initial-template')
    return new QName('http://www.w3.org/1999/XSL/Transform', 'initial-template', 'xsl');
  throw badRequest(`The option "${option}" takes a name or {uri}name, not ${quote(text)}.`);
}

/** Where the stylesheet starts, and what its secondary results stand beside. */
function startOf({
  template,
  mode,
  target,
}: Evaluation): Pick<Invocation, 'template' | 'mode' | 'baseOutputUri'> {
  if (template !== undefined && mode !== undefined)
    throw badRequest('Give either the option "template" or "mode", not both.');
  if (target) refuseModule(target.path);
  const isNamed = mode !== undefined && mode !== '#default' && mode !== '#unnamed';
  return {
    template: template === undefined ? undefined : nameIn('template', template),
    mode: isNamed ? nameIn('mode', mode) : mode,
    baseOutputUri: target ? uriOfPath(target.path) : ROOT_URI,
  };
}

/** The source, under the key `''`, and the parameters with their declared types. */
function inputsOf(
  { evaluation, document }: EvaluateTask,
  stylesheet: Stylesheet,
  bindings: Map<string, Value>,
  host: QueryHost,
): Bindings {
  const variables = parametersOf(stylesheet);
  const reading = requestedReading(evaluation);
  const declared = new Set(variables.map(({ name }) => name.expanded));
  for (const key of bindings.keys()) {
    if (key === '' || declared.has(key)) continue;
    const detail = `The stylesheet has no parameter $${bindingName(key)}, so its value is ignored.`;
    host.warn({ code: 'xqless:ignored', detail });
  }
  if (document) bindings.set('', readBody(document, host, reading));
  if (evaluation.file) bindInputFile(bindings, evaluation.file, { variables }, host, reading);
  return stage(400, () => castVariables(variables, bindings));
}

export function evaluateStylesheet(task: EvaluateTask, surroundings: Surroundings): Evaluated {
  const { evaluation } = task;
  const { host, world, queries } = surroundings;
  const start = startOf(evaluation);
  const session = new Session(host, queries, NO_BINDINGS);
  session.readOptions = requestedReading(evaluation);
  const bindings = readInputs(evaluation.bindings, host, undefined, session.readOptions);
  const stylesheet = compiled(evaluation, surroundings, bindings);
  const parameters = inputsOf(task, stylesheet, bindings, host);
  const run = stylesheetRun(session);
  const outcome = stylesheet.transform({ ...start, run, source: parameters.get(''), parameters });
  const update = updateFor(outcome, task, world);
  const remarks = { update, trace: world.trace.list(), warnings: world.warnings.list() };
  const { output, target } = evaluation;
  if (!output) return { items: toJsonItems(outcome.value), ...remarks };
  const result = serializePrincipal(outcome, stylesheet.output, output, target);
  return {
    ...result,
    ...remarks,
    warnings: mergeWarnings(remarks.warnings, result.warnings),
    targetSeen: target && versionExpected(world, target.path),
  };
}

/** The stylesheet with each record as its source. */
export function stylesheetForRecords(
  given: Evaluation,
  { path }: FileVersion,
  surroundings: Surroundings,
): RecordProgram {
  const { host, queries } = surroundings;
  const file: InputFile = { event: 'listed', ...given.file, path, input: 'none' };
  const evaluation = { ...given, file };
  const start = startOf(evaluation);
  const session = new Session(host, queries, NO_BINDINGS);
  session.readOptions = requestedReading(evaluation);
  const bindings = readInputs(evaluation.bindings, host, undefined, session.readOptions);
  const stylesheet = compiled(evaluation, surroundings, bindings);
  const parameters = inputsOf({ kind: 'evaluate', evaluation }, stylesheet, bindings, host);
  const run = stylesheetRun(session);
  return {
    readOptions: session.readOptions,
    declared: stylesheet.output,
    evaluate(source) {
      const { value, secondary } = stylesheet.transform({ ...start, run, source, parameters });
      if (secondary.size === 0) return value;
      throw badRequest('An export stores one result for each record, and no xsl:result-document.');
    },
  };
}

export function checkStylesheet(evaluation: Evaluation, surroundings: Surroundings): Stylesheet {
  startOf(evaluation);
  // A stored file need not exist until the stylesheet runs.
  const bindings = readInputs(withStandIns(evaluation.bindings, ['file']), surroundings.host);
  return compiled(evaluation, surroundings, bindings);
}

export function parseStylesheet(
  { evaluation, plan, code }: ParseTask,
  surroundings: Surroundings,
): ParsedQuery {
  if (code) throw badRequest('A stylesheet has no code to show: it is generated as it runs.');
  const stylesheet = checkStylesheet(evaluation, surroundings);
  const { output } = stylesheet;
  return {
    plan: serializeNode(planOf(plan ? outlineOf(stylesheet) : [])),
    updating: false,
    variables: externalVariablesOf(parametersOf(stylesheet)),
    output: Object.keys(output).length > 0 ? output : undefined,
  };
}
