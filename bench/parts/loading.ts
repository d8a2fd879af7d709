import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseXml } from '../../lib/xquery/parsing.ts';
import { encodeSnapshot } from '../../lib/xquery/trees.ts';
import { xmarkFile } from '../data/workloads.ts';
import { Driver, javaCommand, nodeCommand } from '../drivers/driver.ts';
import { atLeast, atMost, figure, type Section } from '../report/section.ts';
import type { Settings } from '../settings.ts';
import { median } from '../statistics.ts';

const WARM_UPS = 2;
const RUNS = 21;
const FROM_SNAPSHOT = 'xqless, from a snapshot';

interface Load {
  milliseconds: number;
  /** What stays in memory, in bytes. */
  kept: number;
  /** In the first load of a new process. Unknown for the JVM, whose heap is sized beforehand. */
  peak: number;
  /** Without reading the file. Unknown for BaseX, which parses as it reads. */
  fromBytes: number;
}

/**
 * A new process answers each `load FILE` with the milliseconds and the bytes kept. Ours adds how far
 * its peak of resident memory lies above its size before, and the milliseconds without reading.
 */
async function timeLoads(command: string[], file: string): Promise<Load> {
  const driver = new Driver(command);
  const loads: number[][] = [];
  try {
    while (loads.length < WARM_UPS + RUNS) loads.push(await driver.ask(['load', file]));
  } finally {
    await driver.close();
  }
  const [milliseconds, kept, fromBytes] = [0, 1, 3].map((field) =>
    median(loads.slice(WARM_UPS).map((load) => load[field])),
  );
  return { milliseconds, kept, peak: loads[0].at(2) ?? NaN, fromBytes };
}

/** From the file to a tree that can be queried. BaseX builds no indexes here. */
export async function measureLoading(settings: Settings): Promise<Section> {
  const file = xmarkFile(settings, 10);
  const { size } = statSync(file);
  const loads = new Map<string, Load>();
  const drivers = join(import.meta.dirname, '../drivers');
  if (settings.engines.includes('xqless')) {
    const command = nodeCommand(join(drivers, 'loader.ts'));
    loads.set('xqless', await timeLoads(command, file));
    const snapshotFile = join(settings.work, 'xmark-10.snapshot');
    writeFileSync(snapshotFile, encodeSnapshot(parseXml(readFileSync(file)).tree));
    loads.set(FROM_SNAPSHOT, await timeLoads(command, snapshotFile));
  }
  if (settings.engines.includes('basex')) {
    const command = javaCommand(settings.basexJar, join(drivers, 'BasexLoader.java'));
    loads.set('basex', await timeLoads(command, file));
  }

  const snapshot = loads.get(FROM_SNAPSHOT);
  const ours = loads.get('xqless');
  const theirs = loads.get('basex');
  const verdicts = [];
  if (ours && theirs) {
    const rate = theirs.milliseconds / ours.milliseconds;
    verdicts.push(atLeast("Loading XML: our rate over BaseX's", rate, 2.5));
  }
  if (ours && snapshot) {
    verdicts.push(
      atMost("Loading XML: memory kept over the file's size", ours.kept / size, 3),
      atMost("Loading XML: peak memory over the file's size", ours.peak / size, 3),
      atLeast(
        'Loading a snapshot: its rate over parsing, from bytes in memory',
        ours.fromBytes / snapshot.fromBytes,
        5,
      ),
      atLeast(
        'Loading a snapshot: its rate over parsing, from a file',
        ours.milliseconds / snapshot.milliseconds,
        5,
      ),
    );
  }
  const rows = Array.from(loads, ([name, { milliseconds, kept, peak, fromBytes }]) => [
    name,
    figure(milliseconds),
    figure(fromBytes),
    figure(size / 1000 / milliseconds),
    figure(kept / size),
    figure(peak / size),
  ]);
  const head = [
    'Engine',
    'ms',
    'Of which after reading',
    'MB/s',
    "Memory kept over the file's size",
    'At the peak',
  ];
  return { title: 'Loading 35 MB of XML', rows: [head, ...rows], verdicts, faults: [] };
}
