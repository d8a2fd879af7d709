import { existsSync, realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

let folder: Promise<string> | undefined;

/**
 * Workers always run from a bundle: it starts quickly, and is all that they may read. Bundled
 * hosts have it in `sandbox/` beside them or a level up; a host run from source builds it.
 */
export function workerCodeFolder(): Promise<string> {
  folder ??= import.meta.url.endsWith('.ts') ? buildFromSource() : Promise.resolve(findBundled());
  return folder;
}

async function buildFromSource(): Promise<string> {
  // A computed name keeps the bundler out of the bundles.
  const builder = new URL('../../scripts/bundle-sandbox.ts', import.meta.url).href;
  return ((await import(builder)) as { sandboxForHost: () => Promise<string> }).sandboxForHost();
}

function findBundled(): string {
  const found = ['sandbox', '../sandbox']
    .map((candidate) => fileURLToPath(new URL(candidate, import.meta.url)))
    .find((candidate) => existsSync(`${candidate}/supervisor.mjs`));
  if (!found) throw new Error('The folder "sandbox" is missing from this bundle.');
  return realpathSync(found);
}
