import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatSchedule, formatSource } from '../../client/format.ts';
import { hasEnded } from '../../client/jobs.ts';
import { JOB_STATES, type JobFilter, type JobInfo } from '../../contract/jobs.ts';
import { href, type Route, setParameter } from '../route.ts';
import { client } from '../session.ts';
import { useLoad } from '../ui/async.ts';
import { Select } from '../ui/form.tsx';
import { Moment } from '../ui/moment.tsx';
import { Empty, ErrorNotice } from '../ui/notice.tsx';
import { useSettled } from '../ui/settled.ts';
import { ExportProgress, JobBadges, ProgressBar } from './badges.tsx';
import { CheckField } from './forms/check-field.tsx';

const STATES = [['', 'Any state'] as const, ...JOB_STATES.map((state) => [state, state] as const)];
const PAGE_SIZE = 49;
/** A search reads the jobs one by one, so it stops after this many for each page. */
const SEARCHED_PER_PAGE = 1000;

interface Found {
  jobs: JobInfo[];
  /** Why the list ends before the jobs do. */
  cut?: 'full' | 'searched';
}

function mentions({ id, uri, query, file, trigger, each }: JobInfo, search: string): boolean {
  const texts = [id, uri, query, file, trigger, each?.prefix];
  return texts.some((text) => text?.toLowerCase().includes(search));
}

async function find(filter: JobFilter, search: string, pages: number): Promise<Found> {
  const jobs: JobInfo[] = [];
  let searched = 0;
  for await (const job of client().jobs.list(filter)) {
    if (++searched > pages * SEARCHED_PER_PAGE) return { jobs, cut: 'searched' };
    if (!mentions(job, search)) continue;
    if (jobs.length === pages * PAGE_SIZE) return { jobs, cut: 'full' };
    jobs.push(job);
  }
  return { jobs };
}

function When({ job }: { job: JobInfo }): VNode {
  if (job.state === 'running' && job.export) return <ExportProgress info={job.export} />;
  if (job.state === 'running' && job.progress) return <ProgressBar progress={job.progress} />;
  if (hasEnded(job)) return <Moment at={job.finished ?? job.created} />;
  return <Moment at={(job.state === 'running' ? job.started : job.nextRun) ?? job.created} />;
}

function JobTable({ jobs }: { jobs: JobInfo[] }): VNode {
  return (
    <table class="list jobs">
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
        {jobs.map((job) => (
          <tr key={job.id}>
            <td class="name">
              <a href={href('job', job.id)}>{job.id}</a>
              <code class="detail">
                {job.file ? `${formatSource(job)} on ${job.file}` : formatSource(job)}
              </code>
              {job.error && <span class="detail fault">{job.error.detail}</span>}
            </td>
            <td>
              <JobBadges job={job} />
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
  );
}

/** The search and the filters are in the address, so they survive Back and can be shared. */
export function JobsView({ parameters }: Pick<Route, 'parameters'>): VNode {
  const { search = '', trigger } = Object.fromEntries(parameters) as Partial<
    Record<string, string>
  >;
  const state = JOB_STATES.find((each) => each === parameters.get('state'));
  const outcome = parameters.get('outcome') === 'failed' ? 'failed' : undefined;
  const sought = useSettled(search.trim().toLowerCase());
  const isFiltered = !!(state ?? outcome ?? trigger ?? sought);
  const [pages, setPages] = useState(1);
  const { value, error, isLoading } = useLoad(
    () => find({ state, outcome, trigger }, sought, pages),
    [state, outcome, trigger, sought, pages],
    () => (isFiltered ? 10_000 : 2000),
  );

  return (
    <main class="page" aria-busy={isLoading}>
      <header class="page-head">
        <h1>Jobs</h1>
        <a class="button primary" href={href('new-job')}>
          New job
        </a>
      </header>
      <div class="row filters" role="search">
        <input
          type="search"
          aria-label="Search jobs"
          placeholder="Search ids, queries, modules and files"
          spellcheck={false}
          value={search}
          onInput={(event) => setParameter('search', event.currentTarget.value)}
        />
        <Select
          label="State"
          value={state ?? ''}
          options={STATES}
          onChange={(chosen) => setParameter('state', chosen)}
        />
        <CheckField
          label="Last run failed"
          value={!!outcome}
          onChange={(isOn) => setParameter('outcome', isOn ? 'failed' : undefined)}
        />
        {trigger && (
          <CheckField
            label={`Started by ${trigger}`}
            value
            onChange={() => setParameter('trigger', undefined)}
          />
        )}
      </div>
      <ErrorNotice error={error} />
      {value?.jobs.length === 0 && isFiltered && <Empty title="No jobs match" />}
      {value?.jobs.length === 0 && !isFiltered && !isLoading && (
        <Empty title="No jobs yet">
          A job runs a query in the background: now, later, on a schedule, or once for each file of
          a folder.
        </Empty>
      )}
      {!!value?.jobs.length && <JobTable jobs={value.jobs} />}
      {value?.cut === 'searched' && (
        <p class="hint centred">
          Only the newest {(pages * SEARCHED_PER_PAGE).toLocaleString('en')} jobs were searched.
        </p>
      )}
      {value?.cut && (
        <button class="more" onClick={() => setPages(pages * 2)}>
          {value.cut === 'full' ? 'Show more' : 'Search further'}
        </button>
      )}
    </main>
  );
}
