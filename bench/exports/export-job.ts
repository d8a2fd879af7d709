/** One export, as a job on a new local server. */
import { linkSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MEGABYTE } from '../../lib/contract/settings.ts';
import { withServerOn } from '../drivers/server-process.ts';
import { result, start } from '../jobs/routes.ts';
import { withFolder } from '../with-folder.ts';
import { COLUMNS, ROWS } from './orders.ts';
import { type Peaks, watchPeaks } from './peaks.ts';

const MEMORY_MEGABYTES = 256;
/** Of a target with `{part}`, so that a file of any size is shared out. */
const PARTS = 8;

export interface Export {
  /** A name in the output's folder. */
  target: string;
  workers?: number;
  isInferred?: boolean;
  /** Looks at the written files, in order, before they are deleted. */
  inspect?: (files: string[]) => Promise<void>;
}

/** The time is from the request to the job's result, so it includes starting the workers. */
export function timeExport(
  source: string,
  { target, workers = 1, isInferred, inspect }: Export,
): Promise<Peaks & { seconds: number }> {
  return withFolder((data) => {
    mkdirSync(join(data, 'files'));
    linkSync(source, join(data, 'files', 'orders.xml'));
    return withServerOn(data, { XQLESS_JOB_WORKERS: String(workers) }, async (server) => {
      const stopWatching = watchPeaks(server.pid);
      const begun = performance.now();
      const id = await start(server, {
        context: { type: 'file', value: 'orders.xml' },
        rows: ROWS,
        columns: isInferred ? undefined : COLUMNS,
        target: `out/${target}`,
        options: {
          memory: MEMORY_MEGABYTES,
          'part-size': target.includes('{part}')
            ? statSync(source).size / MEGABYTE / PARTS
            : undefined,
        },
      });
      await result(server, id);
      const measured = { seconds: (performance.now() - begun) / 1000, ...stopWatching() };
      const folder = join(server.files, 'out');
      await inspect?.(
        readdirSync(folder)
          .sort()
          .map((name) => join(folder, name)),
      );
      return measured;
    });
  }, dirname(source));
}
