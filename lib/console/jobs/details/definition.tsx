import type { ComponentChildren, VNode } from 'preact';
import { formatSchedule } from '../../../client/format.ts';
import type { InputValue } from '../../../contract/items.ts';
import type { JobInfo } from '../../../contract/jobs.ts';
import { TokenName } from '../../access/token-name.tsx';
import { Editor } from '../../editor/editor.tsx';
import { toTypedColumns } from '../../exports/typed-export.ts';
import { href } from '../../route.ts';
import { formatTime, Moment } from '../../ui/moment.tsx';
import { toTyped } from '../forms/typed-bindings.ts';
import { formatOutput } from '../forms/typed-job.ts';
import { formatValue } from '../values.ts';

/** The options that another fact already gives. */
const SHOWN_OPTIONS = new Set(['id', 'service', 'interval', 'cron', 'permission']);

/** For the options whose names do not explain them. */
const TITLES: Partial<Record<string, string>> = {
  timezone: 'Time zone',
  timeout: 'Timeout (s)',
  memory: 'Memory (MB)',
  cache: 'Keeps its result',
  keep: 'Keeps its result for',
  tolerate: 'Records that may fail',
  'part-size': 'Part size (MB)',
};

function Fact({ name, children }: { name: string; children: ComponentChildren }): VNode | null {
  if (children === undefined || children === false || children === '') return null;
  return (
    <div>
      <dt class="hint">{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

function fileLink(path: string | undefined): VNode | undefined {
  return path ? <a href={href('file', path)}>{path}</a> : undefined;
}

function bound(value: InputValue | undefined): VNode | undefined {
  if (value === undefined) return undefined;
  const typed = toTyped(value);
  return typed?.kind === 'file' ? fileLink(typed.text) : <code>{formatValue(value)}</code>;
}

function time(at: string | undefined, zone?: string): VNode | undefined {
  if (!at) return undefined;
  return (
    <>
      {formatTime(at, zone?.trim())}{' '}
      <small>
        <Moment at={at} />
      </small>
    </>
  );
}

/** When the job runs, and for whom. */
export function Facts({ job }: { job: JobInfo }): VNode {
  const { trigger } = job;
  return (
    <dl class="card facts">
      <Fact name={job.service ? 'Service' : 'Schedule'}>
        {trigger ? (
          <a href={href('jobs', '', { trigger })}>{formatSchedule(job)}</a>
        ) : (
          formatSchedule(job)
        )}
      </Fact>
      <Fact name="Next run">{time(job.nextRun, job.options.timezone)}</Fact>
      <Fact name="Runs">{job.runs.toLocaleString('en')}</Fact>
      <Fact name="Skipped">{job.skipped > 0 && job.skipped.toLocaleString('en')}</Fact>
      <Fact name="Created">{time(job.created)}</Fact>
      <Fact name="Owner">
        <TokenName id={job.owner} />
      </Fact>
      <Fact name="Permission">{job.permission}</Fact>
    </dl>
  );
}

function Code({ title, text }: { title: string; text: string | undefined }): VNode | null {
  if (text === undefined) return null;
  return (
    <div class="snippet captioned">
      <span class="hint">{title}</span>
      <Editor label={title} language="xquery" text={text} />
    </div>
  );
}

function formatColumns(columns: JobInfo['columns']): string | undefined {
  const lines = columns && toTypedColumns(columns).map(([name, text]) => `${name} := ${text}`);
  return lines?.join('\n');
}

/** All that the job was given. */
export function Definition({ job }: { job: JobInfo }): VNode {
  const { each, target, bindings = {} } = job;
  const options = Object.entries(job.options).filter(([name]) => !SHOWN_OPTIONS.has(name));
  return (
    <section class="panel" aria-label="Definition">
      <h2 class="toolbar">Definition</h2>
      <dl class="facts padded">
        <Fact name="Module">{fileLink(job.uri)}</Fact>
        <Fact name="File">{fileLink(job.file)}</Fact>
        <Fact name="Context">{bound(job.context)}</Fact>
        <Fact name="Each file">
          {each &&
            `${each.prefix ?? ''}*${each.suffix ?? ''}${each.changed ? ', if new or changed' : ''}`}
        </Fact>
        <Fact name="Records">{job.rows ?? each?.split}</Fact>
        <Fact name="Namespaces">{formatOutput(job.namespaces)}</Fact>
        <Fact name="Partition">{job.partition?.join(', ')}</Fact>
        <Fact name="Read as">{each?.input}</Fact>
        <Fact name="Files at a time">{each?.concurrency}</Fact>
        {Object.entries(bindings).map(([name, value]) => (
          <Fact name={name.replace(/^\$?/, '$$')}>{bound(value)}</Fact>
        ))}
        <Fact name="Variables and context">{job.bindingsOmitted && 'too large to show'}</Fact>
        <Fact name="Target">{target?.includes('{') ? target : fileLink(target)}</Fact>
        <Fact name="Each file's target">{each?.target}</Fact>
        <Fact name="Output parameters">{formatOutput(job.output)}</Fact>
        {options.map(([name, value]) => (
          <Fact name={TITLES[name] ?? name[0].toUpperCase() + name.slice(1)}>{String(value)}</Fact>
        ))}
      </dl>
      <Code title="Query" text={job.query} />
      <Code
        title={job.columns ? 'Columns' : 'Inferred columns'}
        text={formatColumns(job.columns ?? job.export?.columns)}
      />
      <Code title="Combine with" text={job.combine} />
    </section>
  );
}
