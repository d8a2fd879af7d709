import type { OnWarning } from '../../client/transport.ts';
import { skippedWarning, type Warning } from '../../contract/warnings.ts';
import { client } from '../session.ts';
import { Store } from '../store.ts';
import { dropEdits, editOf } from './edits.ts';
import { entryAt } from './folders.ts';

export interface Upload {
  path: string;
  file: File;
  state: 'waiting' | 'sending' | 'stored' | 'exists' | 'failed';
  sentBytes: number;
  mayReplace?: boolean;
  error?: Error;
  warnings?: Warning[];
}

export interface Picked {
  /** Relative to the folder that it goes into. */
  name: string;
  file: File;
}

const PARALLEL_UPLOADS = 4;

/** Uploads are changed in place; `revision` tells views that one has. */
export const uploads = new Store({ all: [] as Upload[], leftOut: [] as Warning[], revision: 0 });
const queue: Upload[] = [];
let senders = 0;

function update(upload: Upload, changes: Partial<Upload>): void {
  Object.assign(upload, changes);
  uploads.patch({ revision: uploads.value.revision + 1 });
}

/** `fetch` says nothing of how far a body has been sent, so this does its work the older way. */
function sendWithProgress(
  url: URL,
  init: RequestInit,
  onProgress: (addedBytes: number) => void,
): Promise<Response> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('PUT', url);
    new Headers(init.headers).forEach((value, name) => request.setRequestHeader(name, value));
    let counted = 0;
    const count = (loaded: number): void => {
      onProgress(loaded - counted);
      counted = loaded;
    };
    const fail = (): void => {
      count(0);
      reject(new Error('The connection failed.'));
    };
    request.upload.addEventListener('progress', ({ loaded }) => count(loaded));
    request.addEventListener('error', fail);
    request.addEventListener('abort', fail);
    init.signal?.addEventListener('abort', () => request.abort());
    request.addEventListener('load', () => {
      const { status, responseText } = request;
      if (status >= 300) count(0);
      const headers = { etag: request.getResponseHeader('etag') ?? '' };
      resolve(new Response(responseText || null, { status, headers }));
    });
    request.send(init.body as Blob);
  });
}

async function send(upload: Upload): Promise<void> {
  const { path, file } = upload;
  const { files } = client((url, init) =>
    init.method === 'PUT'
      ? sendWithProgress(url, init, (added) =>
          update(upload, { sentBytes: Math.max(0, upload.sentBytes + added) }),
        )
      : fetch(url, init),
  );
  update(upload, { state: 'sending' });
  try {
    if (!upload.mayReplace && (await entryAt(path))) {
      update(upload, { state: 'exists' });
    } else {
      const { warnings } = await files.put(path, file);
      // Changes to a file that has since been deleted have nothing to do with this one.
      if (!upload.mayReplace && editOf(path).value?.etag) dropEdits(path);
      update(upload, { state: 'stored', sentBytes: file.size, warnings });
    }
  } catch (error) {
    update(upload, { state: 'failed', sentBytes: 0, error: error as Error });
  }
}

async function drainQueue(): Promise<void> {
  senders++;
  for (let next = queue.shift(); next; next = queue.shift()) await send(next);
  senders--;
}

function enqueue(upload: Upload): void {
  queue.push(upload);
  if (senders < PARALLEL_UPLOADS) void drainQueue();
}

export function startUploads(
  folder: string,
  picked: readonly Picked[],
  leftOut: Warning[] = [],
): void {
  const added = picked.map(({ name, file }): Upload => ({
    path: folder + name,
    file,
    state: 'waiting',
    sentBytes: 0,
  }));
  const earlier = senders > 0 ? uploads.value : { all: [], leftOut: [] };
  uploads.patch({ all: [...earlier.all, ...added], leftOut: [...earlier.leftOut, ...leftOut] });
  added.forEach(enqueue);
}

export function replaceExisting(): void {
  for (const upload of uploads.value.all.filter(({ state }) => state === 'exists')) {
    update(upload, { state: 'waiting', mayReplace: true });
    enqueue(upload);
  }
}

async function filesIn(entry: FileSystemEntry, onWarning: OnWarning): Promise<Picked[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Picked[][] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return found.flat();
    const visits = batch.map(async (inner) => {
      if (!inner.name.startsWith('.')) return filesIn(inner, onWarning);
      onWarning(skippedWarning({ path: inner.fullPath.slice(1), reason: 'it is hidden' }));
      return [];
    });
    found.push(...(await Promise.all(visits)));
  }
}

/** The files of a drop, with those inside dropped folders. */
export async function droppedFiles(
  { items }: DataTransfer,
  onWarning: OnWarning,
): Promise<Picked[]> {
  const found = Array.from(items, async (item) => {
    const entry = item.webkitGetAsEntry();
    if (entry) return filesIn(entry, onWarning);
    const file = item.getAsFile();
    return file ? [{ name: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

addEventListener('beforeunload', (event) => {
  if (senders > 0) event.preventDefault();
});
