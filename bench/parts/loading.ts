import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSnapshot, encodeSnapshot } from '../../lib/xquery/tree/snapshot.ts';
import { parseXml } from '../../lib/xquery/xml/parse.ts';
import { xmarkFile } from '../data/workloads.ts';
import type { Driver } from '../drivers/driver.ts';
import { atLeast, atMost, figure, type Section } from '../report/section.ts';
import type { Engine, Settings } from '../settings.ts';
import { median } from '../statistics.ts';

const WARM_UPS = 2;
const RUNS = 5;

interface Load {
  milliseconds: number;
  /** What stays in memory, in bytes. */
  kept: number;
}

async function repeat(load: () => Promise<number[]> | number[], warmUps = WARM_UPS): Promise<Load> {
  const runs: number[][] = [];
  for (let run = 0; run < warmUps + (warmUps ? RUNS : 1); run++) runs.push(await load());
  const [milliseconds, kept] = [0, 1].map((field) =>
    median(runs.slice(warmUps).map((run) => run[field])),
  );
  return { milliseconds, kept };
}

function loadSnapshot(path: string): number[] {
  const start = performance.now();
  if (!decodeSnapshot(readFileSync(path))) throw new Error(`The snapshot ${path} is damaged.`);
  return [performance.now() - start];
}

/** From the file to a tree that can be queried. BaseX builds no indexes here. */
export async function measureLoading(
  drivers: ReadonlyMap<Engine, Driver>,
  settings: Settings,
): Promise<Section> {
  const file = xmarkFile(settings, 10);
  const { size } = statSync(file);
  const loads = new Map<string, Load>();
  for (const [engine, driver] of drivers) {
    // xmldom takes seconds, so its one run warms itself up.
    const warmUps = engine === 'fontoxpath' ? 0 : WARM_UPS;
    loads.set(engine, await repeat(() => driver.ask(['load', file]), warmUps));
  }
  const snapshotFile = join(settings.work, 'xmark-10.snapshot');
  writeFileSync(snapshotFile, encodeSnapshot(parseXml(readFileSync(file)).tree));
  const snapshot = await repeat(() => loadSnapshot(snapshotFile));
  loads.set('xqless, from a snapshot', snapshot);

  const ours = loads.get('xqless');
  const theirs = loads.get('basex');
  const verdicts = [];
  if (ours && theirs) {
    const rate = theirs.milliseconds / ours.milliseconds;
    verdicts.push(atLeast("Loading XML: our rate over BaseX's", rate, 2.5));
  }
  if (ours) {
    verdicts.push(
      atMost("Loading XML: memory kept over the file's size", ours.kept / size, 3),
      atLeast(
        'Loading a snapshot: its rate over parsing',
        ours.milliseconds / snapshot.milliseconds,
        5,
      ),
    );
  }
  const rows = Array.from(loads, ([name, { milliseconds, kept }]) => [
    name,
    figure(milliseconds),
    figure(size / 1000 / milliseconds),
    kept ? figure(kept / size) : '',
  ]);
  const head = ['Engine', 'ms', 'MB/s', "Memory kept over the file's size"];
  return { title: 'Loading 35 MB of XML', rows: [head, ...rows], verdicts, faults: [] };
}
