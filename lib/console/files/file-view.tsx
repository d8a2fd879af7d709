import type { Extension } from '@codemirror/state';
import type { EditorView } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ExternalVariable } from '../../client/client.ts';
import { hasStatus } from '../../client/error.ts';
import { formatSize } from '../../client/format.ts';
import { isModulePath, isStylesheetPath, permissionToWrite } from '../../contract/paths.ts';
import type { TestReport } from '../../contract/unit-tests.ts';
import type { Warning } from '../../contract/warnings.ts';
import { checking, placeCursor } from '../editor/checking.ts';
import { Editor, type Language } from '../editor/editor.tsx';
import { ExportPanel } from '../exports/export-panel.tsx';
import { scheduleModule } from '../jobs/forms/job-draft.ts';
import { openQuery } from '../query/state.ts';
import { go, href, route } from '../route.ts';
import { client, may } from '../session.ts';
import { useStore } from '../store.ts';
import { useAction, useLoad } from '../ui/async.ts';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { downloadStream } from '../ui/download.ts';
import { Alert, Empty, ErrorNotice, WarningNotice } from '../ui/notice.tsx';
import { useShortcut } from '../ui/shortcut.ts';
import { ValidationPanel } from '../validation/validation-panel.tsx';
import { MoveButton, RenameButton } from './arrange-buttons.tsx';
import { folderOf, nameOf } from './arranging.ts';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { editOf } from './edits.ts';
import { isXml, MAX_SHOWN_BYTES, type OpenedFile, openFile } from './opened-file.ts';
import { Outline } from './outline.tsx';
import { StylesheetPanel } from './stylesheet-panel.tsx';
import { mayHaveTests, TestResults } from './test-results.tsx';

/** An outline needs the whole document in a worker's memory, and an export does not. */
const MAX_OUTLINED_BYTES = 100_000_000;

const PACKED_ENDING = /\.(gz|bz2|zip)$/i;

function languageOf(path: string, opened: OpenedFile): Language {
  if (isModulePath(path)) return 'xquery';
  if (isStylesheetPath(path)) return 'xslt';
  if (/\.json$/i.test(path)) return 'json';
  return isXml(path, opened) || /\.html?$/i.test(path) ? 'xml' : 'text';
}

function FileEditor({ path, opened }: { path: string; opened: OpenedFile }): VNode {
  const [stored, setStored] = useState(opened);
  const [warnings, setWarnings] = useState<Warning[]>();
  const editStore = editOf(path);
  const edit = useStore(editStore);
  const text = edit?.text ?? stored.text;
  const isStored = stored.etag !== undefined;

  const isStylesheet = isStylesheetPath(path);
  const hasOutline = isStored && isXml(path, stored) && !isStylesheet;
  const mayHaveRecords = hasOutline || (isStored && PACKED_ENDING.test(path));
  const [panel, setPanel] = useState<'outline' | 'validation' | 'export'>(
    hasOutline && opened.size > MAX_OUTLINED_BYTES ? 'export' : 'outline',
  );
  const mayWrite = may(permissionToWrite(path));
  const isSaveWanted = useRef(false);
  const editor = useRef<EditorView>(null);
  const locate = (line: number, column?: number): void => {
    if (editor.current) placeCursor(editor.current, line, column);
  };
  const { parameters } = useStore(route);
  useLayoutEffect(() => {
    const [line, column] = ['line', 'column'].map((name) => parseInt(parameters.get(name) ?? ''));
    if (line) locate(line, column || undefined);
  }, [parameters]);

  const [stylesheetParameters, setStylesheetParameters] = useState<ExternalVariable[]>([]);
  const checks = (): Extension => {
    if (!isStylesheet) return isModulePath(path) ? checking({ baseUri: path }) : [];
    return checking({
      baseUri: path,
      language: 'xslt',
      onParsed: ({ variables }) => setStylesheetParameters(variables),
    });
  };

  const change = (typed: string): void =>
    editStore.set(
      typed === stored.text ? undefined : { text: typed, etag: (editStore.value ?? stored).etag },
    );
  const save = useAction(async (overwrite: boolean) => {
    let storedText = stored.text!;
    let isForced = overwrite;
    do {
      isSaveWanted.current = false;
      const sent = editStore.value;
      if (!sent) return;
      const condition = sent.etag ? { ifMatch: sent.etag } : { ifNoneMatch: '*' as const };
      const content = sent.text.replaceAll('\n', stored.lineEnd);
      const written = await client().files.put(path, content, isForced ? {} : condition);
      const { etag } = written;
      setWarnings(written.warnings);
      setStored({ ...stored, etag, text: sent.text, size: new Blob([content]).size });
      // Typing may have gone on while the file was on its way.
      const latest = editStore.value?.text ?? storedText;
      editStore.set(latest === sent.text ? undefined : { text: latest, etag });
      storedText = sent.text;
      isForced = false;
    } while (isSaveWanted.current);
  });
  /** A save that is asked for during another follows it, with the version that the first made. */
  const requestSave = (): void => {
    isSaveWanted.current = true;
    if (!save.busy) save.run(false);
  };
  const other = useAction((act: () => Promise<void>) => act());
  const [report, setReport] = useState<TestReport>();
  const tests = useAction(async () => {
    setReport(undefined);
    setReport(await client().test(path));
  });
  const revert = async (): Promise<void> => {
    setStored(await openFile(path));
    editStore.set(undefined);
  };
  const remove = async (): Promise<void> => {
    await client().files.delete(path, { ifMatch: stored.etag });
    editStore.set(undefined);
    go('files', folderOf(path));
  };
  const fetchCopy = async (): Promise<void> =>
    downloadStream(nameOf(path), client().files.stream(path));
  const query = (xpath: string): void => {
    openQuery({ query: xpath, context: path });
    go('query');
  };
  useShortcut('s', requestSave);
  const follow = (moved: string): void => location.replace(href('file', moved));
  const saveError = edit && save.error;
  const isOutdated = edit && !save.busy && edit.etag !== stored.etag;

  return (
    <main class="page full">
      <header class="page-head">
        <Breadcrumbs path={path} />
        <div class="row commands">
          <span class="hint" role="status">
            {edit ? 'Unsaved changes' : isStored ? formatSize(stored.size) : 'New file'}
          </span>
          {edit && (
            <ConfirmButton
              verb="Discard"
              subject="your changes"
              onConfirm={() => other.run(revert)}
            />
          )}
          {isStored && (
            <>
              {mayWrite && (
                <>
                  <RenameButton path={path} onDone={follow} />
                  <MoveButton paths={[path]} onDone={follow} />
                  <ConfirmButton verb="Delete" subject={path} onConfirm={remove} />
                </>
              )}
              <button class="quiet" onClick={() => other.run(fetchCopy)}>
                Download
              </button>
              {hasOutline && <button onClick={() => query('/*')}>Query</button>}
              {hasOutline && (
                <button onClick={() => setPanel(panel === 'validation' ? 'outline' : 'validation')}>
                  {panel === 'validation' ? 'Outline' : 'Validate…'}
                </button>
              )}
              {mayHaveRecords && (
                <button onClick={() => setPanel(panel === 'export' ? 'outline' : 'export')}>
                  {panel === 'export' ? 'Close the export' : 'Export…'}
                </button>
              )}
              {isModulePath(path) && mayHaveTests(text ?? '') && (
                <button
                  disabled={!!edit || tests.busy}
                  title={edit ? 'Save the module first' : "The tests' updates are stored"}
                  onClick={() => tests.run()}
                >
                  Run tests
                </button>
              )}
              {(isModulePath(path) || isStylesheet) && (
                <button onClick={() => scheduleModule(path)}>Run as a job</button>
              )}
            </>
          )}
          {mayWrite && (
            <button class="primary" disabled={!edit || save.busy} onClick={requestSave}>
              Save
            </button>
          )}
        </div>{' '}
      </header>
      {hasStatus(saveError, 412) || (isOutdated && !saveError) ? (
        <Alert tone="warning">
          <p>
            {isStored
              ? 'This file has changed since you opened it, and the text below is your unsaved version. Overwrite the file, or discard your changes to see it.'
              : 'This file has been moved or deleted since you opened it, and the text below is your unsaved version.'}
          </p>
          <button onClick={() => save.run(true)}>
            {isStored ? 'Overwrite' : 'Store it again'}
          </button>
        </Alert>
      ) : (
        <ErrorNotice error={saveError ?? other.error ?? tests.error} onLocate={locate} />
      )}
      <WarningNotice warnings={warnings} />
      {panel === 'export' && <ExportPanel key={stored.etag} path={path} size={stored.size} />}
      {/* Hidden and not dropped, so that the editor keeps its history. */}
      <div class="split" hidden={panel === 'export'}>
        <section class="panel">
          {text === undefined ? (
            <Empty title={stored.size > MAX_SHOWN_BYTES ? 'Too large to show' : 'Not a text file'}>
              You can download it{hasOutline && ', or query it from its outline'}.
            </Empty>
          ) : (
            <Editor
              label="File content"
              viewRef={editor}
              text={text}
              language={languageOf(path, opened)}
              onChange={mayWrite ? change : undefined}
              extensions={checks()}
            />
          )}
        </section>
        {report && <TestResults report={report} path={path} onLocate={locate} />}
        {isStored && isStylesheet && (
          <StylesheetPanel path={path} parameters={stylesheetParameters} isSaved={!edit} />
        )}
        {hasOutline && panel === 'validation' && (
          <ValidationPanel editor={editor} text={text} path={edit ? undefined : path} />
        )}
        {hasOutline && panel === 'outline' && (
          <aside class="panel">
            <h2 class="toolbar">Outline</h2>
            <Outline key={stored.etag} path={path} onPath={query} />
          </aside>
        )}
      </div>
    </main>
  );
}

export function FileView({ path }: { path: string }): VNode {
  const { value, error, reload } = useLoad(() => openFile(path), []);
  if (value) return <FileEditor path={path} opened={value} />;
  return (
    <main class="page full" aria-busy={!error}>
      <header class="page-head">
        <Breadcrumbs path={path} />
      </header>
      <ErrorNotice error={error} onRetry={reload} />
    </main>
  );
}
