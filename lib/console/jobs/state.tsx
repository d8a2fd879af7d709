import type { VNode } from 'preact';
import type { BatchProgress, JobState } from '../../contract/jobs.ts';

export function StateBadge({ state }: { state: JobState }): VNode {
  return <span class={`badge ${state}`}>{state}</span>;
}

export function ProgressBar({ progress }: { progress: BatchProgress }): VNode {
  const { total, done, failed } = progress;
  return <progress aria-label="Files done" max={total || 1} value={done + failed} />;
}
