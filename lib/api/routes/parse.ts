import * as z from 'zod';
import { Flag } from '../../contract/option-schemas.ts';
import { toEvaluation } from '../evaluation-request.ts';
import type { Route } from '../route.ts';
import { EvalOptions, ItemsAnswer } from '../schemas.ts';
import { readQueryBody } from './queries.ts';
import type { QueryServices } from './queries.ts';

const ParseBody = z.strictObject({
  query: z.string().optional(),
  uri: z.string().optional(),
  options: EvalOptions.extend({ compile: Flag.optional(), plan: Flag.optional() }).optional(),
});

export const parseRoutes: Route<QueryServices>[] = [
  {
    method: 'POST',
    path: '/v1/parse',
    summary: 'Checks a query or a stored module, and gives its plan and its external variables',
    permission: 'none',
    body: ParseBody,
    rawBody: 'application/xquery',
    answer: ItemsAnswer.extend({
      updating: z.boolean(),
      variables: z.array(
        z.object({ name: z.string(), type: z.string().optional(), required: z.boolean() }),
      ),
    }),
    rawAnswer: 'application/xml',
    async handle(request, { sandbox }) {
      const body = await readQueryBody(request, ParseBody);
      const { compile = false, plan = true } = body.options ?? {};
      return sandbox.run({ kind: 'parse', evaluation: toEvaluation(request, body), compile, plan });
    },
  },
];
