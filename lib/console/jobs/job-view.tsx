import type { VNode } from 'preact';
import { hasEnded } from '../../client/jobs.ts';
import type { JobInfo } from '../../contract/jobs.ts';
import { href } from '../route.ts';
import { client } from '../session.ts';
import { useLoad } from '../ui/async.ts';
import { Moment } from '../ui/moment.tsx';
import { Alert, ErrorNotice, WarningNotice } from '../ui/notice.tsx';
import { Trace } from '../ui/origin.tsx';
import { JobBadges } from './badges.tsx';
import { JobActions } from './details/actions.tsx';
import { Batch } from './details/batch.tsx';
import { Definition, Facts } from './details/definition.tsx';
import { Export } from './details/export.tsx';
import { Failure } from './details/failure.tsx';
import { ResultPanel } from './details/result-panel.tsx';
import { Runs } from './details/runs.tsx';

function Trouble({ job: { error, retry } }: { job: JobInfo }): VNode | null {
  if (retry) {
    return (
      <Alert tone="warning" staysPut>
        <Failure error={retry.error} />
        <p>
          Retry {retry.number} {retry.at ? <Moment at={retry.at} /> : 'is under way'}
        </p>
      </Alert>
    );
  }
  if (!error) return null;
  return (
    <Alert tone="error" staysPut>
      <Failure error={error} />
    </Alert>
  );
}

export function JobView({ id }: { id: string }): VNode {
  const loaded = useLoad(
    () => client().jobs.get(id),
    [],
    (latest) => (latest && !hasEnded(latest) ? 1000 : 10_000),
  );
  const job = loaded.value;

  return (
    <main class="page">
      <header class="page-head">
        <h1 class="breadcrumbs">
          <a href={href('jobs')}>Jobs</a>
          <span>{id}</span>
        </h1>
        <span role="status">{job && <JobBadges job={job} />}</span>
      </header>
      <ErrorNotice error={loaded.error} onRetry={loaded.reload} />
      {job && (
        <>
          <JobActions job={job} onChange={loaded.reload} />
          <Trouble job={job} />
          <WarningNotice warnings={job.warnings} />
          <Facts job={job} />
          {job.export && <Export info={job.export} />}
          {job.progress && !job.export && <Batch job={job} progress={job.progress} />}
          <ResultPanel job={job} />
          {!!job.trace?.length && (
            <section class="panel">
              <Trace lines={job.trace} />
            </section>
          )}
          <Definition job={job} />
          <Runs job={job} />
        </>
      )}
    </main>
  );
}
