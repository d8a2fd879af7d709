import { formatCount } from '../../client/format.ts';
import type { FailedExportRecord } from '../../contract/jobs.ts';
import { toFailure } from '../failure.ts';
import { note } from '../terminal.ts';

/** `failures` are the first of `count`. */
export function noteFailedRecords(failures: FailedExportRecord[], count: number): void {
  for (const { path, record, offset, error } of failures) {
    const place = `${path}: record ${record}, at byte ${offset}`;
    for (const message of error.trace ?? []) note(`${place}: ${message}`);
    note(`${place}: ${toFailure(error).message}`);
  }
  if (count > failures.length)
    note(`${formatCount(count - failures.length, 'more record')} failed.`);
}
