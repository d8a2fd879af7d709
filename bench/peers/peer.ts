import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { javaCommand } from '../drivers/driver.ts';
import type { Peer, Settings } from '../settings.ts';

const MAIN_CLASSES: Record<Peer, string> = { basex: 'BasexServer', saxon: 'SaxonServer' };
const compilations = new Map<Peer, Promise<unknown>>();

export function saxonClassPath(home: string): string {
  const files = existsSync(home) ? readdirSync(home, { recursive: true, encoding: 'utf8' }) : [];
  const jars = files.filter((file) => /(saxon-he-[\d.]+|xmlresolver[^/]*)\.jar$/i.test(file));
  if (jars.length === 0) throw new Error(`There is no jar of Saxon-HE in ${home}.`);
  return jars.map((jar) => join(home, jar)).join(delimiter);
}

/** Fails if the peer is not installed. */
export function classPathOf(peer: Peer, { basexJar, saxon }: Settings): string {
  if (peer === 'basex') {
    if (existsSync(basexJar)) return basexJar;
    throw new Error(
      `No BaseX at ${basexJar}: install Debian's package basex, or give --basex-jar.`,
    );
  }
  if (saxon === undefined)
    throw new Error("Give --saxon the folder of Saxon-HE's jars, or leave it out of --engines.");
  return saxonClassPath(saxon);
}

/** Runs `use` with the URL of a new server that has loaded `inputs`. */
export async function withPeer<Result>(
  peer: Peer,
  inputs: readonly string[],
  settings: Settings,
  use: (url: string) => Promise<Result>,
): Promise<Result> {
  const jars = classPathOf(peer, settings);
  const classes = join(settings.work, 'classes', peer);
  if (!compilations.has(peer)) {
    const sources = ['PeerServer', MAIN_CLASSES[peer]].map((name) =>
      join(import.meta.dirname, `${name}.java`),
    );
    compilations.set(peer, promisify(execFile)('javac', ['-cp', jars, '-d', classes, ...sources]));
  }
  await compilations.get(peer);
  const [java, ...parameters] = javaCommand(classes + delimiter + jars, MAIN_CLASSES[peer]);
  const child = spawn(java, [...parameters, ...inputs], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  try {
    const [port]: unknown[] = await Promise.race([
      once(createInterface(child.stdout), 'line'),
      exited,
    ]);
    if (typeof port !== 'string') throw new Error(`The server for ${peer} did not start.`);
    return await use(`http://127.0.0.1:${port}`);
  } finally {
    child.kill('SIGKILL');
    await exited;
  }
}
