/** The fields with which jobs and triggers read files record by record. */
import * as z from 'zod';
import type { QuerySource } from '../contract/evaluation.ts';
import type { ExportFields, JobBody } from '../contract/jobs.ts';
import { badRequest } from '../contract/problem.ts';
import type { Limits } from '../contract/settings.ts';
import { toSource } from './evaluation-request.ts';

/** JSON gives such names no order that survives parsing. */
const isIndex = (name: string): boolean => /^(0|[1-9]\d{0,9})$/.test(name);

export const Columns = z
  .union(
    [z.record(z.string(), z.string()), z.array(z.tuple([z.string(), z.string()]))],
    'expected an object of expressions by name, or an array of [name, expression]',
  )
  .refine((columns) => Object.keys(columns).length > 0, 'expected at least one column');

export const exportFields = {
  rows: z.string().optional().meta({
    description: 'In place of a query: the path of the records, each of which becomes a row',
  }),
  columns: Columns.refine(
    (columns) => Array.isArray(columns) || !Object.keys(columns).some(isIndex),
    'expected an array of [name, expression], since a name that is a number loses its place in an object',
  )
    .optional()
    .meta({ description: 'An expression for each column; inferred if absent' }),
  namespaces: z.record(z.string(), z.string()).optional(),
  partition: z.array(z.string()).min(1).max(20).optional().meta({
    description: "Columns whose values choose folders, such as year=2026/, before the file's name",
  }),
} satisfies Record<keyof ExportFields, z.ZodType>;

export function toJobSource({ query, uri, rows }: JobBody, limits: Limits): QuerySource {
  if (rows === undefined) return toSource({ query, uri }, limits);
  if ((query ?? uri) !== undefined)
    throw badRequest('"rows" takes the place of "query" and "uri".');
  return toSource({ query: rows }, limits);
}
