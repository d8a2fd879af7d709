import { parseArgs } from 'node:util';
import { serve } from './serve.ts';

try {
  const { values } = parseArgs({
    options: {
      port: { type: 'string' },
      host: { type: 'string' },
      data: { type: 'string' },
      auth: { type: 'boolean' },
    },
  });
  await serve({ ...values, port: values.port === undefined ? undefined : Number(values.port) });
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
