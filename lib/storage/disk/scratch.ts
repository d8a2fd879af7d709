import fs from 'node:fs';
import { join } from 'node:path';
import { hasScratchName } from '../../contract/paths.ts';
import { breakIfAbandoned, LOCK_NAME } from './folder-lock.ts';
import { fateOf, thisProcess } from './processes.ts';

// Scratch files lie beside the file that they will replace, since only there is a rename certain
// to be atomic. Listings leave them out.

/** A draft that another machine or container has not touched for this long is given up. */
const IDLE_MILLISECONDS = 60_000;

/** An upload belongs to no process, and a job may pause between two parts. */
const IDLE_UPLOAD_MILLISECONDS = 86_400_000;

/** Format 1 did not name the writer, and had only one process to a folder. */
const ANONYMOUS_DRAFT = /^\.%[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

let drafts = 0;

/** For a single write. It names its writer, so that others can tell when it is abandoned. */
export function nextDraftName(): string {
  return `.%${thisProcess()}-${drafts++}`;
}

/** For an update of several files. The journal knows these, and removes them. */
export function stagedName(id: string, side: 'new' | 'old'): string {
  return `.%${id}.${side}`;
}

export function uploadName(id: string, state: 'open' | 'sealed'): string {
  return `.%${id}.${state}`;
}

function isAbandoned(folder: string, name: string): boolean {
  const idle = (): number => Date.now() - fs.lstatSync(join(folder, name)).mtimeMs;
  if (/\.(open|sealed)$/.test(name)) return idle() > IDLE_UPLOAD_MILLISECONDS;
  if (/\.(new|old)$/.test(name)) return false;
  if (ANONYMOUS_DRAFT.test(name)) return true;
  const fate = fateOf(name.slice(2));
  if (fate !== 'unknown') return fate === 'ended';
  return idle() > IDLE_MILLISECONDS;
}

/** What cannot be tidied does no harm, and may have been tidied by another process. */
function ifPossible(tidy: () => void): void {
  try {
    tidy();
  } catch {
    // The next sweep tries again.
  }
}

/** Removes what dead processes left in a folder. Says whether there was any such thing. */
export function sweep(folder: string, depth: 'folder' | 'tree'): boolean {
  let hasFound = false;
  ifPossible(() => {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const { name } = entry;
      if (entry.isDirectory()) {
        if (depth === 'folder' || !sweep(join(folder, name), depth)) continue;
        hasFound = true;
        ifPossible(() => fs.rmdirSync(join(folder, name)));
      } else if (hasScratchName(name)) {
        hasFound = true;
        ifPossible(() => {
          if (name.startsWith(LOCK_NAME)) breakIfAbandoned(join(folder, name));
          else if (isAbandoned(folder, name)) fs.unlinkSync(join(folder, name));
        });
      }
    }
  });
  return hasFound;
}
