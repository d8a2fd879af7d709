#!/usr/bin/env node
import { report } from './failure.ts';
import { createProgram } from './program.ts';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // The reader, such as `head`, has all that it wants.
  process.exit(error.code === 'EPIPE' ? 0 : report(error));
});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
