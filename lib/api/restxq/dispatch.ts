import { type Caller, demand } from '../../contract/permission.ts';
import { notFound, Problem, type ProblemDetails } from '../../contract/problem.ts';
import {
  APP,
  type ModuleResources,
  PUBLIC_OWNER,
  type ResourceFunction,
} from '../../contract/restxq.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';
import type { EvaluateTask } from '../../sandbox/tasks.ts';
import type { FileStore } from '../../storage/file-store.ts';
import { toEvaluation } from '../evaluation-request.ts';
import type { ApiRequest } from '../request.ts';
import { type Answer, problemAnswer } from '../route.ts';
import { toAnswer } from './answer.ts';
import { RequestValues } from './request-values.ts';
import { RouteTable } from './route-table.ts';
import {
  errorHandler,
  matchingPath,
  mostSpecific,
  type Selected,
  takesMethod,
} from './selection.ts';

export interface AppServices {
  files: FileStore;
  sandbox: Sandbox;
}

const tables = new WeakMap<Sandbox, RouteTable>();

/** Without a token, a caller learns nothing but what is public. */
async function authorize(request: ApiRequest, updating = false): Promise<Caller> {
  const caller = await request.authenticate();
  demand(
    caller.permission,
    updating ? 'write' : 'read',
    `Calling ${updating ? 'an updating' : 'a'} function under /${APP}/`,
  );
  return caller;
}

async function call(
  { target, variables, mediaType }: Selected,
  request: ApiRequest,
  values: RequestValues,
  sandbox: Sandbox,
  problem?: ProblemDetails,
): Promise<Answer> {
  const { module, parameters, updating } = target;
  const caller = target.public
    ? { owner: PUBLIC_OWNER, permission: target.public }
    : await authorize(request, updating);
  const evaluation = toEvaluation(request, { uri: module, output: {} });
  const { origin, pathname } = request.url;
  const args = await Promise.all(
    parameters.map((source) => values.argument(source, variables, problem)),
  );
  const task: EvaluateTask = {
    kind: 'evaluate',
    evaluation: { ...evaluation, caller, engine: 'native' },
    resource: { target, arguments: args, mediaType, uri: origin + pathname },
  };
  if (updating) return toAnswer(await sandbox.run(task));
  return toAnswer(await request.whileAwaited((signal) => sandbox.run(task, signal)));
}

/** A module that cannot be read may well be the one that was meant to answer. */
function noFunction(modules: ModuleResources[], { pathname }: URL): Problem {
  const broken = modules.find((module) => 'problem' in module);
  if (!broken)
    return notFound(`No function in the modules under ${APP}/ has a %rest:path for ${pathname}.`);
  return new Problem(broken.problem);
}

function otherMethods(candidates: Selected[], method: string): Answer {
  const methods = candidates.flatMap(({ target }) => target.methods);
  const allow = [
    ...new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS']),
  ].join(', ');
  if (method === 'OPTIONS') return { status: 204, headers: { allow } };
  const detail = `This path takes ${allow}, not ${method}.`;
  return problemAnswer({ status: 405, code: 'xqless:request', detail }, { allow });
}

/** Answers a request with the RESTXQ function that fits it best. */
export async function dispatch(
  request: ApiRequest,
  { files, sandbox }: AppServices,
): Promise<Answer> {
  const table = tables.get(sandbox) ?? new RouteTable(files, sandbox, request.settings);
  tables.set(sandbox, table);
  const modules = await table.current();
  const functions = modules.flatMap((module): ResourceFunction[] =>
    'functions' in module ? module.functions : [],
  );
  const { method } = request.raw;

  const atPath = matchingPath(functions, request.url);
  if (!atPath.some(({ target }) => target.public)) await authorize(request);
  if (atPath.length === 0) throw noFunction(modules, request.url);
  const candidates = atPath.filter((candidate) => takesMethod(candidate, method));
  if (candidates.length === 0) return otherMethods(atPath, method);
  const selected = mostSpecific(candidates, request);
  if (selected instanceof Problem) {
    if (!candidates.every(({ target }) => target.public)) await authorize(request);
    throw selected;
  }

  const values = new RequestValues(request);
  try {
    return await call(selected, request, values, sandbox);
  } catch (error) {
    if (!(error instanceof Problem) || ![400, 422].includes(error.details.status)) throw error;
    const handlers = selected.target.public ? functions.filter((each) => each.public) : functions;
    const target = errorHandler(handlers, error.details);
    if (!target) throw error;
    return call({ target, variables: {} }, request, values, sandbox, error.details);
  }
}
