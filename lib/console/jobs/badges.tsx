import type { VNode } from 'preact';
import type { BatchProgress, ExportInfo, JobInfo } from '../../contract/jobs.ts';
import { type Status, statusesOf } from './status.ts';

export function Badge({ label, tone }: Status): VNode {
  return <span class={`badge ${tone}`}>{label}</span>;
}

export function JobBadges({ job }: { job: JobInfo }): VNode {
  return (
    <span class="badges">
      {statusesOf(job).map((status) => (
        <Badge {...status} />
      ))}
    </span>
  );
}

export function ProgressBar({
  progress,
  label = 'Files done',
}: {
  progress: BatchProgress;
  label?: string;
}): VNode {
  const { total, done, failed } = progress;
  const share = (count: number): string => `${(100 * count) / (total || 1)}%`;
  return (
    <div
      class="progress"
      role="progressbar"
      aria-label={label}
      aria-valuemax={total}
      aria-valuenow={done + failed}
    >
      <i class="succeeded" style={{ width: share(done) }} />
      <i class="failed" style={{ width: share(failed) }} />
    </div>
  );
}

export function ExportProgress({ info }: { info: ExportInfo }): VNode {
  return <ProgressBar label="Bytes read" progress={{ ...info.bytes, failed: 0 }} />;
}
