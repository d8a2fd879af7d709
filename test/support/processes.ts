import { readFileSync, readdirSync } from 'node:fs';

/** The running sandbox workers, as `{id, parent}`. Linux only. */
export function runningWorkers() {
  return readdirSync('/proc').flatMap((id) => {
    try {
      if (!readFileSync(`/proc/${id}/cmdline`, 'utf8').includes('worker.cjs')) return [];
      const parent = /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/status`, 'utf8'))![1];
      return [{ id: Number(id), parent: Number(parent) }];
    } catch {
      // Not a process, or one that has just ended.
      return [];
    }
  });
}
