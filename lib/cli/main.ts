#!/usr/bin/env node
import { earlyPool, startWorkerFor } from './query/local-workers.ts';

// A failure here comes again, and is reported, when the command itself starts a worker.
await startWorkerFor(process.argv.slice(2)).catch(() => undefined);
const [{ report }, { createProgram }] = await Promise.all([
  import('./failure.ts'),
  import('./program.ts'),
]);

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // The reader, such as `head`, has all that it wants.
  process.exit(error.code === 'EPIPE' ? 0 : report(error));
});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
} finally {
  await earlyPool()?.close();
}
