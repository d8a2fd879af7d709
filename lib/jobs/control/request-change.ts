import type { QuerySource } from '../../contract/evaluation.ts';
import type { ExportFields, JobChange } from '../../contract/jobs.ts';
import { badRequest } from '../../contract/problem.ts';
import { columnPairs } from '../exports/export-fields.ts';
import type { JobRequest } from '../new-job.ts';
import type { Definition, Job } from '../state/job.ts';

export interface RequestChange extends Omit<JobChange, 'query' | 'uri' | 'rows'> {
  source?: QuerySource;
  /** The `source` is the path of `rows`. */
  isRows?: boolean;
  /** Which of `query`, `uri` and `rows` were given as null. */
  emptied?: string[];
}

/** The request that would have made the job as it is now. */
export function requestOf({ options, each, service }: Job, definition: Definition): JobRequest {
  // Unregistering a service leaves its options as they were given.
  const current = options.service && !service ? merged(options, { service: null }) : options;
  return { ...definition, options: current, each };
}

export function changedRequest(request: JobRequest, change: RequestChange): JobRequest {
  const { source = request.source, context, bindings, options, each, output } = change;
  if (context !== undefined && bindings && '' in bindings) {
    throw badRequest('Give either "context" or the binding "", not both.');
  }
  const isRows = change.source ? change.isRows : request.rows !== undefined;
  if (change.emptied?.some((name) => (isRows ? name === 'rows' : name in source))) {
    throw badRequest('A job needs either "query" or "uri", or else "rows".');
  }
  if (change.columns && !isRows) throw badRequest('"columns" needs "rows".');
  const columns = columnPairs(
    replaced<ExportFields['columns']>(request.rows?.columns, change.columns),
  );
  const { id, service } = request.options;
  const { '': formerContext } = request.bindings;
  const parameters = output === null ? {} : merged(request.output ?? {}, output);
  return {
    source,
    rows: isRows ? { columns } : undefined,
    namespaces: replaced(request.namespaces, change.namespaces),
    partition: replaced(request.partition, change.partition),
    bindings: merged(
      bindings === null ? merged({}, { '': formerContext }) : merged(request.bindings, bindings),
      { '': context },
    ),
    options:
      options === null
        ? merged<JobRequest['options']>({}, { id, service })
        : changedOptions(request.options, options),
    each: changedSelection(request.each, each),
    combine: replaced(request.combine, change.combine),
    target: replaced(request.target, change.target),
    output: Object.keys(parameters).length > 0 ? parameters : undefined,
  };
}

function changedOptions(
  old: JobRequest['options'],
  change: NonNullable<JobChange['options']> = {},
): JobRequest['options'] {
  // A job repeats by one or the other, so giving one takes the other away.
  const repeatsAnew = (change.cron ?? change.interval ?? null) !== null;
  return merged(repeatsAnew ? merged(old, { cron: null, interval: null }) : old, change);
}

function changedSelection(old: JobRequest['each'], change: JobChange['each']): JobRequest['each'] {
  if (!change) return change === null ? undefined : old;
  const each = merged(old ?? {}, change);
  if (old || each.prefix !== undefined) return each;
  // A change that was meant for another job must not set this one to work on every stored file.
  throw badRequest(
    'The job is not a batch. To make it one, give "each.prefix", which may be empty.',
  );
}

function replaced<Value>(old: Value, given: Value | null | undefined): Value | undefined {
  return given === null ? undefined : (given ?? old);
}

function merged<Fields extends object>(
  old: Fields,
  change: { [Name in keyof Fields]?: Fields[Name] | null } = {},
): Fields {
  const given = Object.entries(change).filter(([, value]) => value !== undefined);
  const removed = new Set(given.filter(([, value]) => value === null).map(([name]) => name));
  const kept = [...Object.entries(old), ...given].filter(([name]) => !removed.has(name));
  return Object.fromEntries(kept) as Fields;
}
