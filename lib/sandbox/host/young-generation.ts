import { MEGABYTE } from '../../contract/settings.ts';

/** Of both halves. A host keeps little from one request to the next, so it gains nothing from more. */
const ENOUGH_MEGABYTES = 8;

let mayGrow = true;

/**
 * V8 doubles the young generation whenever as much as its size has survived in all, however slowly.
 * A busy host would so grow in steps for hours. We do not choose the flags that it starts with, so
 * growth is switched off while there is enough, and on again when V8 has shrunk the space.
 */
export function levelYoungGeneration(): void {
  const v8 = process.getBuiltinModule('node:v8');
  const young = v8.getHeapSpaceStatistics().find((space) => space.space_name === 'new_space');
  const isSmall = (young?.space_size ?? 0) < ENOUGH_MEGABYTES * MEGABYTE;
  if (isSmall === mayGrow) return;
  mayGrow = isSmall;
  v8.setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
}
