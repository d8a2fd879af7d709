/** Builds `dist/`: all that the installed package runs. */
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundleConsole } from './bundle-console.ts';
import { bundleFunctions } from './bundle-functions.ts';
import { bundleSandbox, NODE_BUNDLE, ROOT } from './bundle-sandbox.ts';

const dist = join(ROOT, 'dist');
rmSync(dist, { recursive: true, force: true });

await Promise.all([
  // Code is split by entry, and packages stay outside, so an entry loads only what it uses.
  build({
    ...NODE_BUNDLE,
    entryPoints: {
      cli: 'lib/cli/main.ts',
      index: 'lib/embedded/index.ts',
      client: 'lib/client/index.ts',
      cdk: 'infra/index.ts',
    },
    packages: 'external',
    minifyWhitespace: false,
    banner: {},
    outdir: dist,
  }),
  bundleSandbox(join(dist, 'sandbox')),
  bundleConsole(join(dist, 'console')),
  bundleFunctions(join(dist, 'functions')),
]);

const compiler = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
execFileSync(process.execPath, [compiler, '-p', join(ROOT, 'scripts', 'tsconfig.types.json')], {
  stdio: 'inherit',
});
