/** What a job's row says about its export. Nothing here grows with the number of parts. */
import type { ExportPlan } from '../../contract/exports.ts';
import type { ExportInfo } from '../../contract/jobs.ts';
import type { Job } from '../state/job.ts';
import type { Payload } from '../state/payloads.ts';

export interface Tally {
  bytes: number;
  parts: number;
  files: number;
  records: number;
  rows: number;
  failedRecords: number;
}

export const NOTHING: Tally = {
  bytes: 0,
  parts: 0,
  files: 0,
  records: 0,
  rows: 0,
  failedRecords: 0,
};

export function sumOf(...tallies: (Tally | undefined)[]): Tally {
  const sum = { ...NOTHING };
  for (const tally of tallies)
    for (const key of Object.keys(sum) as (keyof Tally)[]) sum[key] += tally?.[key] ?? 0;
  return sum;
}

export type ExportReport = Pick<ExportInfo, 'failures' | 'written' | 'paths' | 'athena'>;

export interface ExportState {
  /** Names the pieces of one try of a run. */
  key: string;
  pieces: number;
  bytes: number;
  plan?: Payload<ExportPlan>;
  /** The pieces of the round at hand. The first round has all of them. */
  redo?: number[];
  /** Of the pieces that the round at hand leaves alone. Its lanes count the others. */
  tally: Tally;
  /** How far a run had got when it failed or was stopped. */
  lastTally?: Tally;
  /** Set once the chain holds: how many pieces have had their outputs completed. */
  published?: number;
  report?: Payload<ExportReport>;
}

/** What a lane of an export knows besides its place. */
export interface ExportLane {
  key: string;
  /** It has all pieces in its stride, and so it is the one that clears them away. */
  isOfFirstRound: boolean;
  /** Of the pieces before the one at hand. */
  tally?: Tally;
  partial?: Tally;
}

export function tallyOfRound({ tally }: ExportState, lanes: (Job | undefined)[]): Tally {
  const ofLanes = lanes.map((job) => job?.lane?.export);
  return sumOf(tally, ...ofLanes.flatMap((lane) => [lane?.tally, lane?.partial]));
}

/** A retry starts afresh, with pieces of its own. */
export function keyOfTry(run: { id: string; retry?: { number: number } }): string {
  return `${run.id}t${run.retry?.number ?? 0}`;
}
