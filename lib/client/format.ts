/** Figures, jobs and indexes as the console and the command line show them to people. */
import type { IndexInfo } from '../contract/indexes.ts';
import type { ExportInfo, JobInfo } from '../contract/jobs.ts';
import type { IndexUse, StorageUse } from '../contract/stats.ts';
import type { TestReport } from '../contract/unit-tests.ts';

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), SIZE_UNITS.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${SIZE_UNITS[power]}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 10) return `${Number(milliseconds.toFixed(1))} ms`;
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 120_000) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${Math.round(milliseconds / 60_000)} min`;
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatSchedule({ options, trigger }: JobInfo): string {
  if (trigger) return `trigger ${trigger}`;
  const rate = /^\s*rate\s*\((.*)\)/is.exec(String(options.cron ?? options.interval));
  if (rate) return `every ${rate[1].trim()}`;
  if (options.cron) return `${options.cron} ${options.timezone ?? 'UTC'}`;
  if (!options.interval) return 'once';
  const period = String(options.interval).toLowerCase().replace(/[pt]/g, '');
  return `every ${period
    .replace(/([\d.]+)([a-z])/g, '$1 $2 ')
    .replace(' m ', ' min ')
    .trim()}`;
}

/** What a job runs, on one line. */
export function formatSource({ uri, rows, query = '' }: JobInfo): string {
  return (
    uri ?? (rows === undefined ? query : `rows ${rows}`).trim().replace(/\s+/g, ' ').slice(0, 200)
  );
}

export function describeExport({ bytes, parts, rows }: ExportInfo): string {
  const facts = [
    formatCount(rows, 'row'),
    `${formatSize(bytes.done)} of ${formatSize(bytes.total)} read`,
  ];
  if (parts.total > 1) facts.push(`${parts.done} of ${formatCount(parts.total, 'part')}`);
  return facts.join(', ');
}

export function describeTotals({ passed, failed, error, skipped }: TestReport): string {
  return `${passed} passed, ${failed} failed, ${formatCount(error, 'error')}, ${skipped} skipped.`;
}

export function describeIndex({
  state,
  documents,
  bytes,
  pending,
  malformedCount,
}: IndexInfo): string {
  const parts = [state, formatCount(documents, 'document'), formatSize(bytes)];
  if (pending > 0) parts.push(formatCount(pending, 'pending file'));
  if (malformedCount > 0) parts.push(formatCount(malformedCount, 'malformed file'));
  return parts.join(', ');
}

export function describeStorageUse({ requests, bytes }: StorageUse): string {
  return `${formatCount(requests, 'storage request')}, ${formatSize(bytes)}`;
}

export function describeIndexUse({ database, documents, candidates }: IndexUse): string {
  return `index of ${database} (${formatCount(documents, 'document')}): ${formatCount(candidates, 'candidate')}`;
}
