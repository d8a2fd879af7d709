/** Builds `dist/`: all that the installed package runs. */
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundleConsole } from './bundle-console.ts';
import { bundleEntries } from './bundle-entries.ts';
import { bundleFunctions } from './bundle-functions.ts';
import { ROOT } from './bundle-options.ts';
import { bundleSandbox } from './bundle-sandbox.ts';

const dist = join(ROOT, 'dist');
rmSync(dist, { recursive: true, force: true });

await Promise.all([
  bundleEntries(dist),
  bundleSandbox(join(dist, 'sandbox')),
  bundleConsole(join(dist, 'console')),
  bundleFunctions(join(dist, 'functions')),
]);

const compiler = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
execFileSync(process.execPath, [compiler, '-p', join(ROOT, 'scripts', 'tsconfig.types.json')], {
  stdio: 'inherit',
});
