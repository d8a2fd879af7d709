import * as z from 'zod';
import type { JobChange } from '../contract/jobs.ts';
import type { Limits } from '../contract/settings.ts';
import type { RequestChange } from '../jobs/control/request-change.ts';
import { jobOptionsSchema } from '../jobs/job-options.ts';
import { checkQuerySize } from './evaluation-request.ts';
import { exportFields, toJobSource } from './export-fields.ts';
import { Selection } from './job-schemas.ts';
import { Bindings, Input, OutputValue } from './schemas.ts';

type Nullable<Shape extends z.ZodRawShape> = { [Name in keyof Shape]: z.ZodNullable<Shape[Name]> };

/** The same optional fields, each of which may also be `null`. */
function removable<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Nullable<Shape>> {
  const fields = Object.entries(shape).map(([name, field]) => [name, z.nullable(field)]);
  return z.strictObject(Object.fromEntries(fields) as Nullable<Shape>);
}

export const ChangeBody = z.strictObject({
  query: z.string().nullish().meta({ description: 'Replaces the query, or the uri' }),
  uri: z.string().nullish().meta({ description: 'Replaces the uri, or the query' }),
  ...removable(exportFields).shape,
  bindings: Bindings.nullish(),
  context: Input.optional(),
  options: removable(jobOptionsSchema.shape).nullish(),
  each: removable(Selection.shape).nullish(),
  combine: z.string().nullish(),
  target: z.string().nullish(),
  output: z.record(z.string(), OutputValue.nullable()).nullish(),
  resume: z
    .boolean()
    .optional()
    .meta({ description: 'Lets a stopped job go on with its schedule' }),
}) satisfies z.ZodType<JobChange>;

export function toRequestChange(
  { query, uri, rows, ...rest }: JobChange,
  limits: Limits,
): RequestChange {
  if (rest.combine) checkQuerySize(rest.combine, limits);
  const given = { query: query ?? undefined, uri: uri ?? undefined, rows: rows ?? undefined };
  const isGiven = Object.values(given).some((value) => value !== undefined);
  const emptied = Object.entries({ query, uri, rows }).flatMap(([name, value]) =>
    value === null ? [name] : [],
  );
  const source = isGiven ? toJobSource(given, limits) : undefined;
  return { ...rest, source, isRows: given.rows !== undefined, emptied };
}
