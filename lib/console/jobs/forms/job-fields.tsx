/** The fields that a new job and a changed one have in common. */
import type { VNode } from 'preact';
import type { JobBody, ScheduleOptions } from '../../../contract/jobs.ts';
import { checking } from '../../editor/checking.ts';
import { Editor } from '../../editor/editor.tsx';
import { ColumnsField } from '../../exports/columns-field.tsx';
import { DOCUMENT_LIST, MODULE_LIST, Suggestions } from '../../files/suggestions.tsx';
import { Variables } from '../../query/variables.tsx';
import { may } from '../../session.ts';
import { type Store, useStore } from '../../store.ts';
import { Segments, TextField } from '../../ui/form.tsx';
import { CarriedList } from './carried.tsx';
import { CheckField } from './check-field.tsx';
import { type Program, useVariables, variablesOf } from './declared-variables.ts';
import { InputField } from './input-field.tsx';
import { MatchingFiles } from './matching-files.tsx';
import { ScheduleFields } from './schedule-fields.tsx';
import { isExport, toJob, toSource, type TypedJob } from './typed-job.ts';

const SOURCES = [
  ['query', 'Query text'],
  ['module', 'Stored module'],
  ['rows', 'Rows'],
] as const;
const INPUTS = [
  ['once', 'One document'],
  ['each', 'Each file'],
] as const;

interface FieldsProps {
  draft: Store<TypedJob>;
}

function programOf(typed: TypedJob): Program {
  return {
    source: toSource(typed),
    options: typed.carried.options,
    hasFile: typed.over === 'each',
  };
}

/** The job that the fields stand for. */
export async function readFields(typed: TypedJob): Promise<JobBody> {
  if (typed.source === 'query' && typed.query.trim() === '') throw new Error('The query is empty.');
  return toJob(typed, await variablesOf(programOf(typed)));
}

function SourceFields({ draft }: FieldsProps): VNode {
  const typed = useStore(draft);
  const variables = useVariables(programOf(typed)).value;
  return (
    <section class="panel">
      <header class="toolbar">
        <h2 class="grow">Run</h2>
        <Segments
          label="Source"
          value={typed.source}
          options={SOURCES}
          onChange={(source) => draft.patch({ source })}
        />
      </header>
      {typed.source === 'query' && (
        <div class="snippet">
          <Editor
            label="Query"
            language="xquery"
            placeholder="Write a query"
            text={typed.query}
            onChange={(query) => draft.patch({ query })}
            extensions={checking()}
          />
        </div>
      )}
      {typed.source === 'rows' && (
        <div class="stack padded">
          <TextField
            label="Records"
            store={draft}
            name="rows"
            placeholder="/export/record"
            hint="Each becomes a row. Without columns, they are inferred"
            required
          />
          <ColumnsField columns={typed.columns} onChange={(columns) => draft.patch({ columns })} />
        </div>
      )}
      {typed.source === 'module' && (
        <div class="padded">
          <TextField
            label="Module"
            store={draft}
            name="uri"
            placeholder="reports/nightly.xq"
            list={MODULE_LIST}
            required
          />
        </div>
      )}
      <Variables variables={variables ?? []} store={draft} />
      <CarriedList variables={variables} store={draft} />
    </section>
  );
}

function BatchFields({ draft }: FieldsProps): VNode {
  const { source, prefix, suffix, input, repeat, changed, combine } = useStore(draft);
  return (
    <>
      <div class="fields">
        <TextField label="Path starts with" store={draft} name="prefix" placeholder="orders/" />
        <TextField label="Path ends with" store={draft} name="suffix" />
        <InputField value={input} onChange={(chosen) => draft.patch({ input: chosen })} />
        {source !== 'rows' && (
          <TextField
            label="For each record at"
            store={draft}
            name="split"
            placeholder="whole files"
          />
        )}
        {repeat !== 'never' && (
          <CheckField
            label="Only new and changed files"
            value={changed}
            onChange={(chosen) => draft.patch({ changed: chosen })}
          />
        )}
      </div>
      <MatchingFiles prefix={prefix} suffix={suffix} onMend={(meant) => draft.patch(meant)} />
      <div class="field">
        <span>Combine with</span>
        <div class="snippet short">
          <Editor
            label="Combine with"
            language="xquery"
            placeholder="declare variable $results external; sum($results)"
            text={combine}
            onChange={(text) => draft.patch({ combine: text })}
          />
        </div>
        <small>Without a query here, all results are listed</small>
      </div>
    </>
  );
}

function InputFields({ draft }: FieldsProps): VNode {
  const typed = useStore(draft);
  const { over, prefix, context } = typed;
  const folder = context.slice(0, context.lastIndexOf('/') + 1).trim();
  return (
    <section class="panel">
      <header class="toolbar">
        <h2 class="grow">On</h2>
        <Segments
          label="Input"
          value={over}
          options={INPUTS}
          onChange={(next) => draft.patch({ over: next, prefix: prefix || folder })}
        />
      </header>
      <div class="stack padded">
        {over === 'each' ? (
          <BatchFields draft={draft} />
        ) : (
          <TextField
            label="Context document"
            store={draft}
            name="context"
            placeholder="none"
            list={DOCUMENT_LIST}
          />
        )}
        {isExport(typed) && (
          <TextField
            label="Namespaces"
            store={draft}
            name="namespaces"
            placeholder="b=urn:example:bank"
          />
        )}
      </div>
    </section>
  );
}

function TargetFields({ draft }: FieldsProps): VNode | null {
  const typed = useStore(draft);
  const { over, eachTarget, target, output } = typed;
  // What was typed under another token stays in sight, so that it can be removed.
  if (!may('write') && !(eachTarget || target || output)) return null;
  return (
    <section class="panel">
      <h2 class="toolbar">Store</h2>
      <div class="fields padded">
        {over === 'each' && (
          <TextField
            label="Each file's result at"
            store={draft}
            name="eachTarget"
            placeholder="out/{name}.json"
          />
        )}
        <TextField
          label="Result at"
          store={draft}
          name="target"
          placeholder="reports/{date}.csv"
          hint="Optional. The ending chooses the format"
        />
        <TextField
          label="Output parameters"
          store={draft}
          name="output"
          placeholder="separator=semicolon header=no"
        />
        {isExport(typed) && (
          <TextField
            label="Partition by"
            store={draft}
            name="partition"
            placeholder="year, month"
          />
        )}
      </div>
    </section>
  );
}

export function JobFields({ draft, stored }: FieldsProps & { stored?: ScheduleOptions }): VNode {
  const typed = useStore(draft);
  return (
    <>
      <SourceFields draft={draft} />
      <InputFields draft={draft} />
      <TargetFields draft={draft} />
      <ScheduleFields draft={draft} stored={stored} />
      <section class="panel">
        <h2 class="toolbar">After a run</h2>
        <div class="fields padded">
          <TextField
            label="Retries"
            store={draft}
            name="retries"
            placeholder="0"
            hint="How often a run that fails is tried again"
          />
          <TextField
            label="Keep the result for"
            store={draft}
            name="keep"
            placeholder="the default"
            hint="Such as 12h or 7d, up to 29d"
          />
        </div>
      </section>
      <Suggestions typed={typed.source === 'module' ? typed.uri : typed.context} />
    </>
  );
}
