import { cpSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { cachedSandbox } from './build-cache.ts';
import { bundleConsole } from './bundle-console.ts';
import { joinChunks } from './bundle-joined-chunks.ts';
import { onFirstUse } from './bundle-on-first-use.ts';
import { NODE_BUNDLE, ROOT } from './bundle-options.ts';

const SIGNER = '@smithy/signature-v4';
const SIGNER_FILE = 'signer.cjs';

/** What `eval` loads before it starts its worker, and what it loads meanwhile. */
const EVAL_START = ['functions/eval.ts', 'lib/lambda/eval-handler.ts'];

/** A copy of its own, since the chunks that it would share with the SDK's clients are large. */
async function bundleSigner(folder: string): Promise<void> {
  await build({
    ...NODE_BUNDLE,
    stdin: { contents: `export { SignatureV4 } from '${SIGNER}';`, resolveDir: ROOT },
    format: 'cjs',
    splitting: false,
    banner: {},
    minify: true,
    outExtension: {},
    outfile: join(folder, SIGNER_FILE),
  });
}

/** Bundles each file of `functions/` into `folder/NAME/index.mjs`, with the sandbox if it has one. */
export async function bundleFunctions(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  const sandbox = await cachedSandbox();
  const names = readdirSync(join(ROOT, 'functions')).map((file) => basename(file, '.ts'));
  await Promise.all(
    names.map(async (name) => {
      const outdir = join(folder, name);
      const { metafile } = await build({
        ...NODE_BUNDLE,
        target: 'node24',
        entryPoints: { index: `functions/${name}.ts` },
        outdir,
        plugins: [onFirstUse({ [SIGNER]: SIGNER_FILE })],
        metafile: true,
      });
      const includes = (file: string): boolean =>
        Object.values(metafile.outputs).some(({ inputs }) => inputs[file]?.bytesInOutput);
      if (includes('lib/storage/s3-direct/connection.ts')) await bundleSigner(outdir);
      if (name === 'eval') await joinChunks(metafile, EVAL_START);
      if (name === 'site') await bundleConsole(join(outdir, 'console'));
      if (includes('lib/sandbox/host/worker-process.ts'))
        cpSync(sandbox, join(outdir, 'sandbox'), { recursive: true });
    }),
  );
}
