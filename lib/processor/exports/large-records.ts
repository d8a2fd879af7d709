import type { Stretch } from '../../contract/exports.ts';
import type { ModuleHost } from '../module-host.ts';
import type { Feed } from './feed.ts';
import { weightOf } from './sample.ts';

/** Naming costs a message to the host, which smaller records are spared. */
const LARGE_RECORD = 250_000;

/** Tells the host of each large record beforehand, since it may take its worker with it. */
export function namingLargeRecords(
  feed: Feed,
  host: Pick<ModuleHost, 'adviseOnMemory'>,
  { from, before }: Stretch = {},
): Feed {
  let number = before?.records ?? 0;
  let isNamed = false;
  return {
    next() {
      if (isNamed) host.adviseOnMemory('');
      const record = feed.next();
      number++;
      isNamed = record !== undefined && weightOf(record) > LARGE_RECORD;
      if (isNamed) {
        const name = before || !from ? `record ${number}` : 'the record';
        host.adviseOnMemory(`It was at ${name}, at byte offset ${feed.offset}.`);
      }
      return record;
    },
    get offset() {
      return feed.offset;
    },
    start: () => feed.start(),
    position: () => feed.position(),
    lines: () => feed.lines(),
  };
}
