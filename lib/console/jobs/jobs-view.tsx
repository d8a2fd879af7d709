import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatSchedule, formatSource } from '../../client/format.ts';
import { hasEnded } from '../../client/jobs.ts';
import { JOB_STATES, type JobInfo, type JobState } from '../../contract/jobs.ts';
import { href } from '../route.ts';
import { client } from '../session.ts';
import { Select } from '../ui/form.tsx';
import { Moment } from '../ui/moment.tsx';
import { Empty, ErrorNotice } from '../ui/notice.tsx';
import { MoreButton, usePages } from '../ui/pages.tsx';
import { ProgressBar, StateBadge } from './state.tsx';

const FILTERS = [['', 'Any state'] as const, ...JOB_STATES.map((state) => [state, state] as const)];

function When({ job }: { job: JobInfo }): VNode {
  if (job.state === 'running' && job.progress) return <ProgressBar progress={job.progress} />;
  if (hasEnded(job)) return <Moment at={job.finished ?? job.created} />;
  return <Moment at={(job.state === 'running' ? job.started : job.nextRun) ?? job.created} />;
}

export function JobsView(): VNode {
  const [state, setState] = useState<JobState | ''>('');
  const jobs = usePages(() => client().jobs.list({ state: state || undefined }), [state], {
    size: 49,
    refreshMilliseconds: 2000,
  });

  return (
    <main class="page">
      <header class="page-head">
        <h1>Jobs</h1>
        <Select label="State" value={state} options={FILTERS} onChange={setState} />
        <a class="button primary" href={href('new-job')}>
          New job
        </a>
      </header>
      <ErrorNotice error={jobs.error} />
      {jobs.entries?.length === 0 && (
        <Empty title={state ? `No ${state} jobs` : 'No jobs yet'}>
          A job runs a query in the background: now, later, on a schedule, or once for each file of
          a folder.
        </Empty>
      )}
      {!!jobs.entries?.length && (
        <table class="list">
          <thead>
            <tr>
              <th>Job</th>
              <th>State</th>
              <th class="wide-only">Schedule</th>
              <th class="wide-only number">Runs</th>
              <th class="wide-only">When</th>
            </tr>
          </thead>
          <tbody>
            {jobs.entries.map((job) => (
              <tr key={job.id}>
                <td class="name">
                  <a href={href('job', job.id)}>{job.id}</a>
                  <code class="detail">
                    {job.file ? `${formatSource(job)} on ${job.file}` : formatSource(job)}
                  </code>
                </td>
                <td>
                  <StateBadge state={job.state} />
                </td>
                <td class="wide-only">{formatSchedule(job)}</td>
                <td class="wide-only number">{job.runs.toLocaleString('en')}</td>
                <td class="wide-only">
                  <When job={job} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <MoreButton pages={jobs} />
    </main>
  );
}
