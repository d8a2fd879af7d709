import { type Command, InvalidArgumentError } from 'commander';
import type { ServeOptions } from '../../local/serve.ts';

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) {
    throw new InvalidArgumentError('Give a number from 0 to 65535.');
  }
  return Number(text);
}

export function addServerCommands(program: Command): void {
  program
    .command('serve')
    .description('run the API and the web console on this machine')
    .option('--port <number>', 'the port to listen on (default: 8984)', port)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--data <folder>', 'where files and jobs are kept (default: .xqless)')
    .option('--auth', 'ask callers for tokens')
    .action(async (flags: ServeOptions) => {
      const { serve } = await import('../../local/serve.ts');
      await serve(flags);
    });
}
