import { badRequest, Problem } from '../../contract/problem.ts';
import { xqError } from '../../xquery/errors.ts';
import type { Query } from '../../xquery/index.ts';
import type { Inputs } from '../../xquery/running.ts';
import { adviceOnUpdate } from '../../xquery/syntax.ts';
import { isMany, type Value } from '../../xquery/values.ts';
import { declaredReading } from '../reading/options.ts';
import { type Bindings, boundNames, castBindings } from './bindings.ts';
import { CONTEXT_VARIABLE } from './context-sequence.ts';
import type { Recipe } from './query-cache.ts';
import type { Session } from './session.ts';

/** The variables that a query with these bindings has without declaring them. */
export function implicitVariables(bindings: Bindings, autodeclare = false): Recipe['declared'] {
  const context = bindings.get('');
  const isSequence = context !== undefined && (context === null || isMany(context));
  if (!autodeclare && !isSequence) return undefined;
  const names = autodeclare ? boundNames(bindings) : [];
  if (isSequence) names.push(CONTEXT_VARIABLE);
  return names.map(({ uri, local }) => ({ uri, local }));
}

/** Also lets the query's `db:` options override those that the session has from its caller. */
export function inputsOf({ program }: Query, run: Session): Inputs {
  const { options, warnings } = declaredReading(program);
  if (options) run.readOptions = { ...run.readOptions, ...options };
  for (const warning of warnings) run.host.warn(warning);
  const variables = castBindings(program, run.bindings);
  const context = variables.get('');
  if (context === undefined || (context !== null && !isMany(context))) {
    return { run, variables, contextItem: context };
  }
  return { run, variables: new Map(variables).set(CONTEXT_VARIABLE.expanded, context) };
}

/** Evaluates a query, compiled with its `implicitVariables`, on the bindings of a session. */
export function runQuery(query: Query, session: Session): Value {
  if (query.program.libraryNamespace === undefined) return query.evaluate(inputsOf(query, session));
  const error = xqError('XPST0003', 'A library module cannot be evaluated. Import it instead.');
  error.isStatic = true;
  throw error;
}

/** `updating` is what the route expects. */
export function checkKind({ program }: Query, updating?: boolean): void {
  if (program.libraryNamespace !== undefined) {
    throw badRequest('A library module cannot be evaluated. Import it from a query.');
  }
  if (updating === undefined || updating === program.updating || program.vacuous) return;
  const detail = updating
    ? `The query is not updating.${program.bareUpdate ? adviceOnUpdate(program.bareUpdate) : ' Send it to /v1/eval or /v1/invoke.'}`
    : 'The query is updating. Send it to /v1/eval-update or /v1/invoke-update.';
  throw new Problem({ status: 400, code: 'xquery:update', detail });
}
