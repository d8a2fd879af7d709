import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { QueryResult } from '../../client/client.ts';
import { XqlessError } from '../../client/error.ts';
import {
  describeIndexUse,
  describeStorageUse,
  formatCount,
  formatDuration,
} from '../../client/format.ts';
import { DownloadButton } from '../results/download-button.tsx';
import { type Format, FORMATS, Result, type ResultProps } from '../results/result.tsx';
import { href } from '../route.ts';
import { caller } from '../session.ts';
import { useStore } from '../store.ts';
import { Segments } from '../ui/form.tsx';
import { Alert, Empty, ErrorNotice, WarningNotice } from '../ui/notice.tsx';
import { Trace } from '../ui/origin.tsx';
import { MODIFIER } from '../ui/shortcut.ts';
import { Code } from './code.tsx';
import { Plan } from './plan.tsx';
import { lastRun } from './run.ts';

interface OutputProps {
  /** The query as of the last pause in typing. */
  query: string;
  strict: boolean;
  onLocate: (line: number, column?: number) => void;
}

function Outcome({ updated, ...shown }: ResultProps & Pick<QueryResult, 'updated'>): VNode {
  if (!updated) return <Result {...shown} />;
  return (
    <>
      <div class="notice success">
        <p>
          {updated.length === 0 ? 'No stored file was changed.' : 'Changed:'}
          {updated.slice(0, 50).map((path) => (
            <a href={href('file', path)}>{path}</a>
          ))}
          {updated.length > 50 && `and ${updated.length - 50} more`}
        </p>
      </div>
      {shown.items.length > 0 && <Result {...shown} />}
    </>
  );
}

function summaryOf({ items, stats: { milliseconds, storage, indexes } }: QueryResult): string {
  const time = `${formatCount(items.length, 'item')} in ${formatDuration(milliseconds)}`;
  if (storage.requests === 0 && !indexes) return time;
  const used = indexes?.map(describeIndexUse) ?? ['no index'];
  return [time, describeStorageUse(storage), ...used].join(' · ');
}

/** The pane under the editor: the result or the error of the last run, the plan or the code. */
export function Output({ query, strict, onLocate }: OutputProps): VNode {
  const { controller, result, declared, error, isCancelled, isInDoubt } = useStore(lastRun);
  const [tab, setTab] = useState<Format | 'plan' | 'code'>('text');
  const report = error instanceof XqlessError ? error : result;
  const showsRun = tab !== 'plan' && tab !== 'code';
  const isAdmin = useStore(caller)?.permission === 'admin';
  const formats = FORMATS.map(
    ([format, title]) => [format, format === 'text' && declared ? 'Output' : title] as const,
  );
  const [compile, setCompile] = useState(true);
  useLayoutEffect(() => {
    if (controller && !showsRun) setTab('text');
  }, [controller]);

  function body(): VNode {
    if (tab === 'plan') return <Plan query={query} strict={strict} compile={compile} />;
    if (tab === 'code') return <Code query={query} strict={strict} />;
    // The key brings the same error into view again after another run.
    if (error) return <ErrorNotice key={error} error={error} onLocate={onLocate} />;
    if (result) {
      const { items, updated } = result;
      return <Outcome items={items} updated={updated} format={tab} declared={declared} />;
    }
    if (isCancelled) {
      return (
        <Empty title="Cancelled">
          There is no result. If the query writes files or starts jobs, it may have done so already.
        </Empty>
      );
    }
    return (
      <Empty title="Results appear here">
        Run the query with <kbd>{MODIFIER}</kbd> <kbd>Enter</kbd>, or start from an example.
      </Empty>
    );
  }

  return (
    <section class="panel output" aria-label="Output" aria-busy={!!controller}>
      <header class="toolbar">
        <Segments
          label="View"
          value={tab}
          options={[...formats, ['plan', 'Plan'], ...(isAdmin ? [['code', 'Code'] as const] : [])]}
          onChange={setTab}
        />
        <span class="hint grow" role="status">
          {showsRun && result && summaryOf(result)}
        </span>
        {tab === 'plan' && (
          <label class="check">
            <input type="checkbox" checked={compile} onChange={() => setCompile(!compile)} />
            Optimized
          </label>
        )}
        {showsRun && !!result?.items.length && (
          <DownloadButton items={result.items} format={tab} declared={declared} />
        )}
      </header>
      {showsRun && <WarningNotice warnings={report?.warnings} />}
      {showsRun && isInDoubt && (
        <Alert tone="warning">
          <p>
            The update may have been stored all the same. Look at its files before you run it again.
          </p>
        </Alert>
      )}
      {body()}
      {showsRun && <Trace lines={report?.trace} />}
    </section>
  );
}
