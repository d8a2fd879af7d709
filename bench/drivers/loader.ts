/** Our engine behind the command `load`, which `parts/loading.ts` describes. */
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { parseXml } from '../../lib/xquery/parsing.ts';
import { decodeSnapshot, rootOf, type XNode } from '../../lib/xquery/trees.ts';

/** Holds the document while its memory is measured. */
const kept: XNode[] = [];

function usedMemory(): number {
  // Buffers are freed one collection after their owners.
  for (let round = 0; round < 3; round++) globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Gives the moment at which the file had been read. */
function keep(file: string): number {
  const bytes = readFileSync(file);
  const read = performance.now();
  const tree = decodeSnapshot(bytes);
  kept.push(tree ? rootOf(tree) : parseXml(bytes, { reread: () => readFileSync(file) }));
  return read;
}

function load(file: string): number[] {
  kept.length = 0;
  const before = usedMemory();
  const resident = process.memoryUsage.rss();
  const start = performance.now();
  const read = keep(file);
  const end = performance.now();
  const peak = process.resourceUsage().maxRSS * 1024 - resident;
  return [end - start, usedMemory() - before, peak, end - read];
}

for await (const line of createInterface(process.stdin))
  console.log(load(line.split('\t')[1]).join('\t'));
