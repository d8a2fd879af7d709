import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FileEntry } from '../../client/files.ts';
import { formatCount, formatSize } from '../../client/format.ts';
import { go, href } from '../route.ts';
import { client } from '../session.ts';
import { useStore } from '../store.ts';
import { useAction } from '../ui/async.ts';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Form } from '../ui/form.tsx';
import { Icon } from '../ui/icon.tsx';
import { Moment } from '../ui/moment.tsx';
import { Empty, ErrorNotice } from '../ui/notice.tsx';
import { MoreButton, usePages } from '../ui/pages.tsx';
import { useSettled } from '../ui/settled.ts';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { isPending, UploadProgress } from './upload-progress.tsx';
import { droppedFiles, startUploads, uploads } from './uploads.ts';

interface ListingProps {
  prefix: string;
  entries: FileEntry[];
  /** Whether more entries follow, so that the last folder may hold more than was counted. */
  goesOn: boolean;
  onDelete: (entry: FileEntry) => void;
}

function Listing({ prefix, entries, goesOn, onDelete }: ListingProps): VNode {
  const folders = new Map<string, { count: number; size: number }>();
  const files: FileEntry[] = [];
  for (const entry of entries.filter(({ path }) => path.startsWith(prefix))) {
    const folder = entry.path.slice(0, entry.path.indexOf('/', prefix.length) + 1);
    const { count = 0, size = 0 } = folders.get(folder) ?? {};
    if (folder) folders.set(folder, { count: count + 1, size: size + entry.size });
    else files.push(entry);
  }
  const isCut = (folder: string): boolean => goesOn && entries.at(-1)!.path.startsWith(folder);

  return (
    <table class="list">
      <thead>
        <tr>
          <th>Name</th>
          <th class="number">Size</th>
          <th class="wide-only">Changed</th>
          <td />
        </tr>
      </thead>
      <tbody>
        {Array.from(folders, ([folder, { count, size }]) => (
          <tr key={folder}>
            <td class="name">
              <a href={href('files', folder)}>
                <Icon name="folder" />
                {folder.slice(prefix.length, -1)}
              </a>
              <small>{`${isCut(folder) ? 'at least ' : ''}${formatCount(count, 'file')}`}</small>
            </td>
            <td class="number">{!isCut(folder) && formatSize(size)}</td>
            <td class="wide-only" />
            <td />
          </tr>
        ))}
        {files.map((entry) => (
          <tr key={entry.path}>
            <td class="name">
              <a href={href('file', entry.path)}>
                <Icon name="file" />
                {entry.path.slice(prefix.length)}
              </a>
            </td>
            <td class="number">{formatSize(entry.size)}</td>
            <td class="wide-only">
              <Moment at={entry.modified} />
            </td>
            <td class="actions">
              <ConfirmButton verb="Delete" subject={entry.path} onConfirm={() => onDelete(entry)} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function FolderView({ prefix }: { prefix: string }): VNode {
  const [typed, setTyped] = useState('');
  const [isDragging, setDragging] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const filter = useSettled(typed);
  const { all, revision } = useStore(uploads);
  const settledUploads = all.some(isPending) ? undefined : revision;
  const listing = usePages(
    () => client().files.list(prefix + filter),
    [prefix, filter, settledUploads],
    { size: 999 },
  );
  useEffect(() => setTyped(''), [prefix]);

  const remove = useAction(async ({ path, etag }: FileEntry) => {
    await client().files.delete(path, { ifMatch: etag }).finally(listing.reload);
  });
  const drop = useAction(async (event: DragEvent) => {
    event.preventDefault();
    setDragging(false);
    startUploads(prefix, await droppedFiles(event.dataTransfer!));
  });
  const dragOver = (event: DragEvent): void => {
    event.preventDefault();
    setDragging(event.type === 'dragover');
  };
  const pick = (): void => {
    startUploads(
      prefix,
      Array.from(picker.current!.files!, (file) => ({ name: file.name, file })),
    );
    picker.current!.value = '';
  };
  const open = (): void =>
    go(typed.endsWith('/') ? 'files' : 'file', prefix + (typed || 'untitled.xq'));

  return (
    <main
      class={isDragging ? 'page drop-target' : 'page'}
      onDragOver={dragOver}
      onDragLeave={dragOver}
      onDrop={drop.run}
    >
      <header class="page-head">
        <Breadcrumbs path={prefix} />
        <Form class="row" onSubmit={open}>
          <input
            aria-label="File name"
            placeholder="Find or name a file"
            spellcheck={false}
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
          <button>
            {listing.entries?.[0]?.path === prefix + typed || typed.endsWith('/')
              ? 'Open'
              : 'New file'}
          </button>
        </Form>
        <button class="primary" onClick={() => picker.current!.click()}>
          Upload
        </button>
        <input ref={picker} type="file" multiple hidden onChange={pick} />
      </header>
      <UploadProgress />
      <ErrorNotice error={remove.error ?? drop.error} />
      <ErrorNotice error={listing.error} onRetry={listing.reload} />
      {listing.entries?.length === 0 && (
        <Empty title={filter ? `No name here starts with “${filter}”` : 'No files here yet'}>
          {filter
            ? 'Press Enter to start a file of that name.'
            : 'Drop XML documents, XQuery modules or whole folders onto this page.'}
        </Empty>
      )}
      {!!listing.entries?.length && (
        <Listing
          prefix={prefix}
          entries={listing.entries}
          goesOn={!!listing.more}
          onDelete={remove.run}
        />
      )}
      <MoreButton pages={listing} />
      {!!listing.entries?.length && (
        <p class="hint centred">Drop files or folders anywhere here to upload them.</p>
      )}
    </main>
  );
}
