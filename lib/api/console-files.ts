import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

export interface ConsoleFile {
  bytes: Uint8Array;
  gzipped: Uint8Array;
  etag: string;
}

type Contents = Map<string, Uint8Array>;

let files: Promise<Map<string, ConsoleFile>> | undefined;

async function buildFromSource(): Promise<Contents> {
  // A computed name keeps the bundler out of the bundles.
  const builder = new URL('../../scripts/bundle-console.ts', import.meta.url).href;
  return ((await import(builder)) as { buildConsole: () => Promise<Contents> }).buildConsole();
}

function readBundled(): Contents {
  const folder = new URL('console/', import.meta.url);
  return new Map(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));
}

async function load(): Promise<Map<string, ConsoleFile>> {
  const contents = import.meta.url.endsWith('.ts') ? await buildFromSource() : readBundled();
  return new Map(
    Array.from(contents, ([name, bytes]) => {
      const etag = `W/"${createHash('sha256').update(bytes).digest('base64url')}"`;
      return [name, { bytes, gzipped: gzipSync(bytes), etag }];
    }),
  );
}

/** A bundled server has the console in `console/` beside it. One run from source builds it. */
export async function consoleFile(name: string): Promise<ConsoleFile | undefined> {
  return (await (files ??= load())).get(name);
}
