import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { mergeWarnings, type Warning } from '../../contract/warnings.ts';
import { go } from '../route.ts';
import { client, may } from '../session.ts';
import { useStore } from '../store.ts';
import { useAction } from '../ui/async.ts';
import { Form } from '../ui/form.tsx';
import { Empty, ErrorNotice, WarningNotice } from '../ui/notice.tsx';
import { MoreButton, take, usePages } from '../ui/pages.tsx';
import { useSettled } from '../ui/settled.ts';
import { NewFolderButton } from './arrange-buttons.tsx';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { filesRevision } from './changes.ts';
import { Finder } from './finding.ts';
import { childrenOf } from './folders.ts';
import { IndexPanel } from './index-panel.tsx';
import { type Entry, Listing } from './listing.tsx';
import { isPending, UploadProgress } from './upload-progress.tsx';
import { droppedFiles, startUploads, uploads } from './uploads.ts';

/** It is drawn afresh for each folder. */
export function FolderView({ prefix }: { prefix: string }): VNode {
  const [typed, setTyped] = useState('');
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const [isDragging, setDragging] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const mayWrite = may('write');
  const name = typed.trim();
  const filter = useSettled(name);
  const { all, revision } = useStore(uploads);
  const changes = [useStore(filesRevision), all.some(isPending) ? undefined : revision];
  // They arrive with the entries, whose arrival draws the view again.
  const warnings = useMemo((): Warning[] => [], changes);
  const warn = (warning: Warning): void => void warnings.push(warning);
  const finder = useMemo(() => new Finder(prefix, warn), changes);
  // A search of a large tree stops once the user has typed on or left.
  const wanted = useRef<string[]>([]);
  useEffect(() => () => void (wanted.current = []), []);
  wanted.current = [filter, name];
  const find = (text: string): AsyncGenerator<Entry> =>
    finder.find(text, () => wanted.current.includes(text));

  const listing = usePages<Entry>(
    () => (filter ? find(filter) : childrenOf(prefix, warn)),
    [filter, ...changes],
    { size: 500 },
  );
  const { entries } = listing;

  const drop = useAction(async (event: DragEvent) => {
    event.preventDefault();
    setDragging(false);
    const leftOut: Warning[] = [];
    const dropped = await droppedFiles(event.dataTransfer!, (warning) => leftOut.push(warning));
    startUploads(prefix, dropped, leftOut);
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
  const create = (): void =>
    go(name.endsWith('/') ? 'files' : 'file', prefix + (name || 'untitled.xq'));
  const open = useAction(async (text: string) => {
    if (text === '') return;
    const [first] = await take(client().files.list(prefix + text), 1);
    if (first && text.endsWith('/')) return go('files', prefix + text);
    const [match] = first?.path === prefix + text ? [first] : await take(find(text), 1);
    if (wanted.current[1] !== text) return;
    if (match) go('file', match.path);
    else if (mayWrite) create();
  });
  const database = /^([^/]+)\/$/.exec(prefix)?.[1];
  const isSearching = filter !== '' && (listing.isLoading || open.busy);

  return (
    <main
      class={isDragging ? 'page drop-target' : 'page'}
      onDragOver={dragOver}
      onDragLeave={dragOver}
      onDrop={drop.run}
    >
      <header class="page-head">
        <Breadcrumbs path={prefix} />
        <Form class="row finder" onSubmit={() => open.run(name)}>
          <input
            aria-label="File name"
            placeholder={mayWrite ? 'Find or name a file' : 'Find a file'}
            spellcheck={false}
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </Form>
        {mayWrite && (
          <>
            <button class="quiet" onClick={create}>
              New file
            </button>
            <NewFolderButton prefix={prefix} />
            <button class="primary" onClick={() => picker.current!.click()}>
              Upload
            </button>
            <input ref={picker} type="file" multiple hidden onChange={pick} />
          </>
        )}
      </header>
      <UploadProgress />
      {database && <IndexPanel database={database} changes={changes} />}
      <ErrorNotice error={drop.error ?? open.error} />
      <ErrorNotice error={listing.error} onRetry={listing.reload} />
      <WarningNotice warnings={mergeWarnings(warnings)} />
      {isSearching && (
        <p class="hint centred" role="status">
          Searching…
        </p>
      )}
      {entries?.length === 0 && !isSearching && (
        <Empty title={filter ? `No path here has “${filter}” in it` : 'No files here yet'}>
          {mayWrite &&
            (filter
              ? 'Press Enter to start a file of that name.'
              : 'Drop XML documents, XQuery modules or whole folders onto this page.')}
        </Empty>
      )}
      {!!entries?.length && (
        <Listing
          prefix={prefix}
          entries={entries}
          selection={mayWrite ? { paths: selected, set: setSelected } : undefined}
        />
      )}
      <MoreButton pages={listing} />
      {!!entries?.length && (filter || mayWrite) && (
        <p class="hint centred">
          {filter
            ? 'Press Enter to open the first match.'
            : 'Drop files or folders anywhere here to upload them.'}
        </p>
      )}
    </main>
  );
}
