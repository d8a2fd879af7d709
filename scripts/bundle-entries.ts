import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { packagesOnFirstUse, STEMMERS } from './bundle-on-first-use.ts';
import { NODE_BUNDLE } from './bundle-options.ts';
import { partsOnFirstUse } from './bundle-parts.ts';

const LIBRARY = 'lib/embedded/index.ts';

/** Code is split by entry, and packages stay outside, so an entry loads only what it uses. */
export async function bundleEntries(folder: string): Promise<void> {
  const parts = await partsOnFirstUse(LIBRARY);
  await build({
    ...NODE_BUNDLE,
    entryPoints: {
      cli: 'lib/cli/main.ts',
      index: LIBRARY,
      client: 'lib/client/index.ts',
      cdk: 'infra/index.ts',
    },
    packages: 'external',
    plugins: [
      parts.plugin,
      packagesOnFirstUse(['hyparquet-writer', 'parse5', 'seek-bzip', ...STEMMERS]),
    ],
    minifyWhitespace: false,
    banner: {},
    outdir: folder,
  });
  for (const { path, contents } of parts.files) writeFileSync(join(folder, path), contents);
}
