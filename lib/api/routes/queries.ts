import * as z from 'zod';
import type { InputValue } from '../../contract/items.ts';
import { badRequest } from '../../contract/problem.ts';
import type { EvaluateTask, RowsTask } from '../../contract/tasks.ts';
import type { Sandbox } from '../../sandbox/host/sandbox.ts';
import { checkQuerySize, type EvaluationBody, toEvaluation } from '../evaluation-request.ts';
import type { ApiRequest } from '../request.ts';
import { type Answer, json, type Route } from '../route.ts';
import {
  Bindings,
  EvalOptions,
  Input,
  ItemsAnswer,
  Output,
  TraceList,
  WarningList,
} from '../schemas.ts';
import { parseJson, validate } from '../validation.ts';
import { keysInOrder } from '../verbatim-json.ts';

export interface QueryServices {
  sandbox: Sandbox;
}

const inputs = {
  bindings: Bindings.optional(),
  context: Input.optional(),
  options: EvalOptions.optional(),
  output: Output.optional(),
};
const EvalBody = z.strictObject({ query: z.string(), ...inputs });
const InvokeBody = z.strictObject({ uri: z.string(), ...inputs });
const RowsBody = z.strictObject({
  rows: z
    .string()
    .optional()
    .meta({ description: 'Without it, the answer suggests paths in a stored file' }),
  columns: z
    .union(
      [z.record(z.string(), z.string()), z.array(z.tuple([z.string(), z.string()]))],
      'expected an object of expressions by name, or an array of [name, expression]',
    )
    .refine((columns) => Object.keys(columns).length > 0, 'expected at least one column')
    .optional()
    .meta({ description: 'Without them, they are inferred' }),
  limit: z.int().min(1).optional().meta({ description: 'Stops after so many rows' }),
  namespaces: z.record(z.string(), z.string()).optional(),
  ...inputs,
});

const EvalAnswer = ItemsAnswer.extend({
  updated: z.array(z.string()).optional(),
  trace: TraceList,
  warnings: WarningList,
  stats: z.object({
    engine: z.string(),
    milliseconds: z.number(),
    storage: z
      .object({ requests: z.int(), bytes: z.int() })
      .meta({ description: 'What the query asked of the file stores and the table' }),
    indexes: z
      .array(z.object({ database: z.string(), documents: z.int(), candidates: z.int() }))
      .optional()
      .meta({ description: 'The indexes that it used, and how many documents it had to consider' }),
  }),
});
const UpdateAnswer = EvalAnswer.extend({ updated: z.array(z.string()) });

export const queryRoutes: Route<QueryServices>[] = [
  {
    method: 'GET',
    path: '/v1/health',
    summary: 'Answers once the server can evaluate queries',
    permission: 'open',
    answer: z.object({ status: z.literal('ok') }),
    async handle(_request, { sandbox }) {
      await sandbox.ready();
      return json({ status: 'ok' });
    },
  },
  {
    method: 'POST',
    path: '/v1/eval',
    summary: 'Evaluates a query',
    permission: 'none',
    body: EvalBody,
    rawBody: 'application/xquery',
    answer: EvalAnswer,
    rawAnswer: '*/*',
    handle: async (request, { sandbox }) =>
      evaluate(request, sandbox, await readQueryBody(request, EvalBody), { updating: false }),
  },
  {
    method: 'POST',
    path: '/v1/eval-update',
    summary: 'Evaluates an updating query and stores its changes',
    permission: 'write',
    body: EvalBody,
    rawBody: 'application/xquery',
    answer: UpdateAnswer,
    rawAnswer: '*/*',
    handle: async (request, { sandbox }) =>
      evaluate(request, sandbox, await readQueryBody(request, EvalBody), { updating: true }),
  },
  {
    method: 'POST',
    path: '/v1/invoke',
    summary: 'Evaluates a stored module or stylesheet',
    permission: 'read',
    body: InvokeBody,
    answer: EvalAnswer,
    rawAnswer: '*/*',
    handle: async (request, { sandbox }) =>
      evaluate(request, sandbox, await request.json(InvokeBody), { updating: false }),
  },
  {
    method: 'POST',
    path: '/v1/invoke-update',
    summary: 'Evaluates a stored updating module or a stylesheet, and stores its changes',
    permission: 'write',
    body: InvokeBody,
    answer: UpdateAnswer,
    rawAnswer: '*/*',
    handle: async (request, { sandbox }) =>
      evaluate(request, sandbox, await request.json(InvokeBody), { updating: true }),
  },
  {
    method: 'POST',
    path: '/v1/invoke/{path+}',
    summary:
      'Evaluates a stored module or stylesheet, with the body as context and URL parameters as bindings',
    permission: 'read',
    rawBody: 'application/xml',
    rawAnswer: '*/*',
    async handle(request, { sandbox }) {
      const bytes = await request.bytes();
      const body = { uri: request.segments.path, bindings: urlBindings(request.url), output: {} };
      const document = bytes.length > 0 ? { bytes, charset: request.charset } : undefined;
      return evaluate(request, sandbox, body, { updating: false, document });
    },
  },
  {
    method: 'POST',
    path: '/v1/rows',
    summary: 'Evaluates each column expression for each item of "rows"',
    permission: 'none',
    body: RowsBody,
    answer: z.object({
      rows: z.array(z.record(z.string(), z.string().nullable())),
      columns: z
        .array(z.tuple([z.string(), z.string()]))
        .optional()
        .meta({ description: 'The inferred columns, each as [name, expression]' }),
      namespaces: z
        .record(z.string(), z.string())
        .optional()
        .meta({ description: 'The prefixes that the inferred columns need' }),
      suggestions: z
        .array(
          z.object({
            path: z.string(),
            namespaces: z.record(z.string(), z.string()),
            count: z.int(),
          }),
        )
        .optional()
        .meta({
          description: 'Without "rows": the elements that repeat near the start of the file',
        }),
      updated: z.array(z.string()).optional(),
      trace: TraceList,
      warnings: WarningList,
    }),
    rawAnswer: 'text/csv',
    async handle(request, { sandbox }) {
      const text = await request.text();
      const body = validate(RowsBody, parseJson(text, request.settings));
      const { rows, columns: given, namespaces = {}, limit, ...rest } = body;
      if (rest.options?.language === 'xslt' || rest.options?.template || rest.options?.mode)
        throw badRequest('Rows take expressions, and none of the options of stylesheets.');
      const columns = !given || Array.isArray(given) ? given : columnsInOrder(given, text);
      const expressions = columns?.map(([, expression]) => expression) ?? [];
      checkQuerySize([rows, ...expressions].join(''), request.settings);
      const evaluation = toEvaluation(request, { query: rows ?? '', ...rest });
      const task = { kind: 'rows', evaluation, rows, columns, namespaces, limit } as const;
      return request.whileAwaited((signal) => sandbox.run(task, signal));
    },
  },
];

/** A JSON body, or plain query text, which is answered serialized. No query starts with "{". */
export async function readQueryBody<T>(
  request: ApiRequest,
  schema: z.ZodType<T>,
): Promise<T | { query: string; output: Record<string, string>; options?: undefined }> {
  const text = await request.text();
  if (
    /^application\/([\w.-]+\+)?json/i.test(request.header('content-type') ?? '') ||
    /^\s*\{/.test(text)
  ) {
    return validate(schema, parseJson(text, request.settings));
  }
  if (text.trim() === '') throw badRequest('The body is empty. Send a query, as text or in JSON.');
  return { query: text, output: {} };
}

function evaluate(
  request: ApiRequest,
  sandbox: Sandbox,
  body: EvaluationBody,
  rest: Pick<EvaluateTask, 'updating' | 'document'>,
): Promise<Answer> {
  const task: EvaluateTask = { kind: 'evaluate', evaluation: toEvaluation(request, body), ...rest };
  if (task.updating) return sandbox.run(task);
  return request.whileAwaited((signal) => sandbox.run(task, signal));
}

/** Untyped, like a document's text. A repeated parameter is a sequence. */
function urlBindings({ searchParams }: URL): Record<string, InputValue> {
  return Object.fromEntries(
    [...new Set(searchParams.keys())].map((name) => [
      name,
      searchParams.getAll(name).map((value) => ({ type: 'xs:untypedAtomic', value })),
    ]),
  );
}

/** An object lists names such as "2026" first, so their order has to come from the body's text. */
function columnsInOrder(columns: Record<string, string>, body: string): RowsTask['columns'] {
  const names = keysInOrder(body, 'columns');
  if (names.includes('__proto__'))
    throw badRequest('Give the column "__proto__" as [name, expression].');
  return names.map((name) => [name, columns[name]]);
}
