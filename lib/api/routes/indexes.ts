import * as z from 'zod';
import type { IndexInfo, IndexService } from '../../contract/indexes.ts';
import { checkDatabaseName } from '../../contract/paths.ts';
import { checkLanguage, FullTextSchema, IndexBody } from '../index-body.ts';
import { json, NO_CONTENT, type Route } from '../route.ts';

const IndexAnswer = z.object({
  database: z.string(),
  state: z.enum(['building', 'ready']),
  options: z.object({ fullText: FullTextSchema.optional(), skipMalformed: z.boolean() }),
  documents: z.int(),
  bytes: z.int().meta({ description: 'What the index takes in storage' }),
  pending: z.int().meta({ description: 'Changed files that queries still read one by one' }),
  malformed: z
    .array(z.object({ path: z.string(), detail: z.string() }))
    .meta({ description: 'The first files that are not well-formed, by path' }),
  malformedCount: z.int(),
  job: z.string().optional().meta({ description: 'The job that builds it, while there is one' }),
  failure: z.string().optional().meta({ description: 'Why the last build failed' }),
}) satisfies z.ZodType<IndexInfo>;

export const indexRoutes: Route<{ indexes: IndexService }>[] = [
  {
    method: 'GET',
    path: '/v1/indexes',
    summary: 'Lists the indexes',
    permission: 'read',
    answer: z.object({ indexes: z.array(IndexAnswer) }),
    handle: async ({ caller }, { indexes }) => json({ indexes: await indexes.list(caller) }),
  },
  {
    method: 'GET',
    path: '/v1/indexes/{database}',
    summary: 'Describes the index of a database',
    permission: 'read',
    answer: IndexAnswer,
    handle: async ({ caller, segments }, { indexes }) =>
      json(await indexes.get(caller, checkDatabaseName(segments.database))),
  },
  {
    method: 'PUT',
    path: '/v1/indexes/{database}',
    summary: 'Starts building the index of a database, and keeps it up to date from then on',
    permission: 'create',
    body: IndexBody,
    answer: IndexAnswer,
    async handle(request, { indexes }) {
      const database = checkDatabaseName(request.segments.database);
      const body = await request.json(IndexBody);
      await checkLanguage(body);
      return json(await indexes.put(request.caller, database, body));
    },
  },
  {
    method: 'DELETE',
    path: '/v1/indexes/{database}',
    summary: 'Removes the index of a database, and none of its files',
    permission: 'create',
    status: 204,
    async handle({ caller, segments }, { indexes }) {
      await indexes.delete(caller, checkDatabaseName(segments.database));
      return NO_CONTENT;
    },
  },
];
