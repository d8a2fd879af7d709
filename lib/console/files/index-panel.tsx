import type { VNode } from 'preact';
import { formatCount, formatSize } from '../../client/format.ts';
import type { IndexInfo } from '../../contract/indexes.ts';
import type { BatchProgress } from '../../contract/jobs.ts';
import { Badge, ProgressBar } from '../jobs/badges.tsx';
import { href } from '../route.ts';
import { client, may } from '../session.ts';
import { useLoad } from '../ui/async.ts';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Alert, ErrorNotice } from '../ui/notice.tsx';
import { NewIndexButton } from './new-index-button.tsx';

interface Watched {
  index?: IndexInfo;
  progress?: BatchProgress;
}

async function watch(database: string): Promise<Watched> {
  // A listing, because a browser logs each 404 as an error, and most folders have no index.
  const { indexes } = client();
  for await (const index of indexes.list())
    if (index.database === database) return { index, progress: await indexes.progress(index) };
  return {};
}

function pauseFor({ index }: Watched = {}): number | undefined {
  if (index?.state === 'building') return index.failure ? 10_000 : 1000;
  return index?.pending ? 5000 : undefined;
}

function factsOf({ documents, bytes, pending, options: { fullText } }: IndexInfo): string {
  const facts = [formatCount(documents, 'document'), formatSize(bytes)];
  facts.push(fullText ? `values and words (${fullText.language})` : 'values');
  if (pending > 0) facts.push(formatCount(pending, 'pending file'));
  return facts.join(' · ');
}

function MalformedFiles({ malformed, malformedCount, options }: IndexInfo): VNode {
  const effect = options.skipMalformed ? 'which queries leave out' : 'on which queries fail';
  const unlisted = malformedCount - malformed.length;
  return (
    <details>
      <summary>
        {formatCount(malformedCount, 'malformed file')}, {effect}
      </summary>
      <ul class="entries" aria-label="Malformed files">
        {malformed.map(({ path, detail }) => (
          <li key={path}>
            <a href={href('file', path)}>{path}</a>
            <span class="hint">{detail}</span>
          </li>
        ))}
        {unlisted > 0 && <li class="hint">and {unlisted.toLocaleString('en')} more</li>}
      </ul>
    </details>
  );
}

/** The index of a top-level folder. It is asked for again when one of `changes` changes. */
export function IndexPanel(props: { database: string; changes: unknown[] }): VNode | null {
  const { database, changes } = props;
  const { value, error, reload } = useLoad(() => watch(database), [database, ...changes], pauseFor);
  if (!value) return <ErrorNotice error={error} onRetry={reload} staysPut />;
  const { index, progress } = value;
  if (!index) {
    if (!may('create')) return null;
    return (
      <section class="row" aria-label="Index">
        <span class="hint grow">
          This folder has no index, so a query over it reads every file.
        </span>
        <NewIndexButton database={database} onCreated={reload} />
      </section>
    );
  }
  const remove = (): Promise<void> => client().indexes.delete(database).then(reload);
  return (
    <section class="card stack" aria-label="Index">
      <div class="row">
        <b>Index</b>
        {index.state === 'ready' ? (
          <Badge label="Ready" tone="succeeded" />
        ) : (
          <Badge label="Building" tone="running" />
        )}
        {progress && <ProgressBar progress={progress} />}
        <span class="hint grow" role="status">
          {factsOf(index)}
        </span>
        {may('create') && (
          <ConfirmButton verb="Remove" subject={`the index of ${database}`} onConfirm={remove}>
            <p>The files stay, and queries go back to reading all of them.</p>
          </ConfirmButton>
        )}
      </div>
      <ErrorNotice error={error} onRetry={reload} staysPut />
      {index.failure && (
        <Alert tone="error" staysPut>
          <p>The last build failed. {index.failure}</p>
        </Alert>
      )}
      {index.malformedCount > 0 && <MalformedFiles {...index} />}
    </section>
  );
}
