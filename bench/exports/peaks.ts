/** The peak resident memory of a server and its workers, as Linux records it. */
import { readFileSync } from 'node:fs';

const SAMPLE_MILLISECONDS = 250;

export interface Peaks {
  hostMegabytes: number;
  /** Of the largest. */
  workerMegabytes: number;
}

/** Empty for a process that has ended. */
function readAbout(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

function peakOf(pid: number): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readAbout(pid, 'status'))?.[1] ?? NaN) / 1024;
}

function descendantsOf(pid: number): number[] {
  const children = readAbout(pid, `task/${pid}/children`).split(' ').filter(Boolean).map(Number);
  return [...children, ...children.flatMap(descendantsOf)];
}

/** Workers are sampled, since one may end before the work does. The result stops the watch. */
export function watchPeaks(host: number): () => Peaks {
  let workerMegabytes = 0;
  const sample = (): void => {
    workerMegabytes = Math.max(workerMegabytes, ...descendantsOf(host).map(peakOf).filter(Boolean));
  };
  const timer = setInterval(sample, SAMPLE_MILLISECONDS).unref();
  return () => {
    clearInterval(timer);
    sample();
    return { hostMegabytes: peakOf(host), workerMegabytes };
  };
}
