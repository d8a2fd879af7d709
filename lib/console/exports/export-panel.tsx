import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { RecordSuggestion } from '../../client/client.ts';
import { formatSize } from '../../client/format.ts';
import { file } from '../../client/inputs.ts';
import { createOnce } from '../jobs/forms/creating.ts';
import { formatOutput } from '../jobs/forms/typed-job.ts';
import { go } from '../route.ts';
import { client, may } from '../session.ts';
import { savedStore, type Store, useStore } from '../store.ts';
import { useAction, useLoad } from '../ui/async.ts';
import { Form, SelectField, TextField } from '../ui/form.tsx';
import { ErrorNotice } from '../ui/notice.tsx';
import {
  blankDraft,
  type ExportDraft,
  FORMATS,
  formatIn,
  toExportJob,
  withFormat,
} from './draft.ts';
import { Preview } from './preview.tsx';

interface DraftProps {
  path: string;
  draft: Store<ExportDraft>;
}

function RecordField({ path, draft }: DraftProps): VNode {
  const list = useId();
  const { rows } = useStore(draft);
  const choose = ({ path: chosen, namespaces }: RecordSuggestion): void =>
    draft.patch({ rows: chosen, namespaces: formatOutput(namespaces), columns: undefined });
  const { value, error, reload } = useLoad(async () => {
    const found = await client().suggestRecords({ context: file(path) });
    if (draft.value.rows === '' && found.length > 0) choose(found[0]);
    return found;
  }, []);
  return (
    <>
      <div class="fields">
        <TextField
          label="Records"
          store={draft}
          name="rows"
          placeholder="/export/record"
          required
        />
        <TextField label="Namespaces" store={draft} name="namespaces" placeholder="prefix=uri" />
      </div>
      <div class="row" role="group" aria-labelledby={list}>
        <span id={list} class="hint">
          Suggested records
        </span>
        {value?.map((suggested) => (
          <button
            type="button"
            class={suggested.path === rows ? undefined : 'quiet'}
            aria-pressed={suggested.path === rows}
            onClick={() => choose(suggested)}
          >
            <code>{suggested.path}</code>
          </button>
        ))}
      </div>
      <ErrorNotice error={error} onRetry={reload} staysPut />
    </>
  );
}

function TargetFields({ draft }: Pick<DraftProps, 'draft'>): VNode {
  const { target } = useStore(draft);
  return (
    <div class="fields">
      <SelectField
        label="Format"
        value={formatIn(target)}
        options={FORMATS}
        onChange={(format) => draft.patch({ target: withFormat(target, format) })}
      />
      <TextField
        label="Target"
        store={draft}
        name="target"
        hint="With {part}, workers share the file out"
        required
      />
      <TextField
        label="Partition by"
        store={draft}
        name="partition"
        placeholder="none"
        hint="Columns whose values choose folders"
      />
      <TextField label="Records that may fail" store={draft} name="tolerate" placeholder="0" />
    </div>
  );
}

/** Starts a job that makes a table of a file's records. Only the file's start is read until then. */
export function ExportPanel({ path, size }: { path: string; size: number }): VNode {
  const [draft] = useState(() =>
    savedStore(`export:${path}`, blankDraft(path), ['sessionStorage']),
  );
  const start = useAction(async () => go('job', await createOnce(toExportJob(path, draft.value))));
  return (
    <section class="panel export-panel" aria-label="Export">
      <h2 class="toolbar">Export</h2>
      <Form class="stack padded" onSubmit={start.run}>
        <RecordField path={path} draft={draft} />
        <Preview path={path} draft={draft} />
        <TargetFields draft={draft} />
        <div class="row">
          <button class="primary" disabled={start.busy || !may('write')}>
            Start the export
          </button>
          <span class="hint">
            {may('write')
              ? `A job reads all ${formatSize(size)}.`
              : 'Storing the table needs the permission “write”.'}
          </span>
        </div>
        <ErrorNotice error={start.error} />
      </Form>
    </section>
  );
}
