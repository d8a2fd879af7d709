import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../../../client/format.ts';
import { keepsResult } from '../../../client/jobs.ts';
import type { JsonItem } from '../../../contract/items.ts';
import type { JobInfo } from '../../../contract/jobs.ts';
import { DownloadButton } from '../../results/download-button.tsx';
import { type Format, FORMATS, Result } from '../../results/result.tsx';
import { href } from '../../route.ts';
import { client } from '../../session.ts';
import { useLoad } from '../../ui/async.ts';
import { Segments } from '../../ui/form.tsx';
import { formatTime } from '../../ui/moment.tsx';
import { Empty, ErrorNotice } from '../../ui/notice.tsx';

const MAX_LINKS = 100;

/** The result of a job with a target is the paths that it has stored. */
function StoredFiles({ job, items }: { job: JobInfo; items: JsonItem[] }): VNode | null {
  if (!job.target && (!job.each?.target || job.combine)) return null;
  const paths = items.flatMap((item) => (item.type === 'xs:string' ? [item.value] : []));
  if (paths.length === 0) return null;
  return (
    <p class="stored" aria-label="Stored files">
      <span class="hint">Stored:</span>
      {paths.slice(0, MAX_LINKS).map((path) => (
        <a href={href('file', path)}>{path}</a>
      ))}
      {paths.length > MAX_LINKS && `and ${(paths.length - MAX_LINKS).toLocaleString('en')} more`}
    </p>
  );
}

function KeptResult({ job, expires }: { job: JobInfo; expires: string }): VNode {
  const [format, setFormat] = useState<Format>('text');
  const { value, error, reload } = useLoad(
    () => client().jobs.result(job.id, { wait: false }),
    [expires, job.runs],
  );
  const items = error ? undefined : value?.items;
  return (
    <section class="panel" aria-label="Output">
      <header class="toolbar">
        <h2>Result</h2>
        <span class="hint grow">{items && formatCount(items.length, 'item')}</span>
        {!!items?.length && (
          <>
            <DownloadButton items={items} format={format} />
            <Segments label="View" value={format} options={FORMATS} onChange={setFormat} />
          </>
        )}
      </header>
      <div class="snippet">
        <ErrorNotice error={error} onRetry={reload} staysPut />
        {items?.length === 0 && <Empty title="The result is empty" />}
        {!!items?.length && <Result items={items} format={format} />}
      </div>
      {items && !job.export && <StoredFiles job={job} items={items} />}
      <p class="hint stored">It expires on {formatTime(expires)}.</p>
    </section>
  );
}

function whyNone(job: JobInfo): string {
  if (job.state === 'stopped') return 'The job was stopped, which drops its result.';
  if (!keepsResult(job)) return 'This job keeps no results, because its option "cache" is off.';
  return 'The result has expired, or a query has taken it. Edit the job to keep results for longer.';
}

/** The latest result, or why there is none. */
export function ResultPanel({ job }: { job: JobInfo }): VNode | null {
  if (job.error) return null;
  if (job.resultExpires) return <KeptResult job={job} expires={job.resultExpires} />;
  if (!job.finished) return null;
  return (
    <section class="card stack" aria-label="Output">
      <h2>No result</h2>
      <p class="hint">{whyNone(job)}</p>
    </section>
  );
}
