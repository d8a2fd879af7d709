import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { MEGABYTE } from '../../contract/settings.ts';
import { limitError } from '../../xquery/errors.ts';
import type { Limits } from '../../xquery/running.ts';
import { collectGarbage } from '../../contract/garbage.ts';

/** This thread's objects and typed arrays, without the youngest, which are mostly garbage. */
function bytesInUse(): number {
  const spaces = getHeapSpaceStatistics().filter((space) => space.space_name !== 'new_space');
  return spaces.reduce(
    (sum, space) => sum + space.space_used_size,
    getHeapStatistics().external_memory,
  );
}

/** Gives how much has been taken since it was made. */
export function growthMeter(): () => number {
  let baseline = bytesInUse();
  return () => {
    const used = bytesInUse();
    // Garbage from before the start is no credit once it has been collected.
    baseline = Math.min(baseline, used);
    return used - baseline;
  };
}

/** Measuring takes some microseconds. */
export const MEASURE_EVERY_MILLISECONDS = 2;

/** The option `memory`. `elsewhere` tells what other threads hold for this query. */
export function memoryWatch(megabytes: number, elsewhere: () => number): Limits['watch'] {
  const growth = growthMeter();
  const isExceeded = (): boolean => growth() + elsewhere() > megabytes * MEGABYTE;
  let next = 0;
  return () => {
    if (performance.now() < next) return undefined;
    next = performance.now() + MEASURE_EVERY_MILLISECONDS;
    if (!isExceeded()) return undefined;
    collectGarbage();
    if (!isExceeded()) return undefined;
    return limitError(
      'memory',
      `The query needed more than ${megabytes} MB (the option "memory").`,
    );
  };
}
