import type { Log } from '../../contract/log.ts';
import type { FileStore } from '../../storage/file-store.ts';
import type { Manifest } from './manifest.ts';
import type { RunStep, Steps } from './steps.ts';
import type { IndexStore } from './store.ts';
import type { Timing } from './times.ts';

export interface UpkeepDependencies extends Timing {
  files: FileStore;
  internal: FileStore;
  runStep: RunStep;
  log: Log;
  /** The longest that a job may run. */
  jobSeconds: number;
  /** How much one worker indexes at a time. */
  part: { bytes: number; files: number };
}

/** One go at an index's upkeep. It ends as soon as another process has replaced the manifest. */
export interface Round extends UpkeepDependencies {
  store: IndexStore;
  steps: Steps;
  signal?: AbortSignal;
  /** As it was last read or committed. It was read before anything else that the round reads. */
  manifest: Manifest;
  commit(next: Manifest): Promise<void>;
}
