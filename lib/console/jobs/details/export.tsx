import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { describeExport, formatCount } from '../../../client/format.ts';
import type { ExportInfo } from '../../../contract/jobs.ts';
import { href } from '../../route.ts';
import { useCopy } from '../../ui/copy.ts';
import { Trace } from '../../ui/origin.tsx';
import { MODIFIER } from '../../ui/shortcut.ts';
import { Badge, ExportProgress } from '../badges.tsx';
import { Failure } from './failure.tsx';

function FailedRecords({ failures = [], failedRecords }: ExportInfo): VNode | null {
  if (failures.length === 0) return null;
  return (
    <>
      {failures.length < failedRecords && (
        <span class="hint">
          These are the first {failures.length} of {formatCount(failedRecords, 'failed record')}.
        </span>
      )}
      <ul class="entries failed-files" aria-label="Failed records" tabIndex={0}>
        {failures.map(({ path, record, offset, error }) => (
          <li key={`${offset} ${path}`}>
            <span>
              Record {record.toLocaleString('en')} of <a href={href('file', path)}>{path}</a>, at
              byte {offset.toLocaleString('en')}
            </span>
            <Failure error={error} />
            <Trace lines={error.trace} />
          </li>
        ))}
      </ul>
    </>
  );
}

function WrittenFiles({ paths = [], written = 0 }: ExportInfo): VNode | null {
  if (paths.length === 0) return null;
  return (
    <p class="written" aria-label="Written files">
      {paths.map((path) => (
        <a href={href('file', path)}>{path}</a>
      ))}
      {written > paths.length && `and ${(written - paths.length).toLocaleString('en')} more`}
    </p>
  );
}

function Athena({ statement }: { statement: string }): VNode {
  const shown = useRef<HTMLPreElement>(null);
  const { copy, outcome } = useCopy(statement, shown);
  return (
    <section class="panel" aria-label="Table for Athena">
      <header class="toolbar">
        <h2 class="grow">Table for Athena</h2>
        {outcome === 'refused' && (
          <span class="hint">The browser refused to copy it. Press {MODIFIER}+C.</span>
        )}
        <button onClick={copy}>{outcome === 'copied' ? 'Copied' : 'Copy'}</button>
      </header>
      <pre ref={shown} class="statement padded" tabIndex={0}>
        {statement}
      </pre>
    </section>
  );
}

export function Export({ info }: { info: ExportInfo }): VNode {
  const { failedRecords, athena } = info;
  return (
    <>
      <section class="card stack" aria-label="Export">
        <div class="row">
          <b class="grow">{describeExport(info)}</b>
          {failedRecords > 0 && (
            <Badge tone="failed" label={formatCount(failedRecords, 'failed record')} />
          )}
        </div>
        <ExportProgress info={info} />
        <FailedRecords {...info} />
        <WrittenFiles {...info} />
      </section>
      {athena && <Athena key={athena} statement={athena} />}
    </>
  );
}
