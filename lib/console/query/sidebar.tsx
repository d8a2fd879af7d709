import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Outline } from '../files/outline.tsx';
import { useStore } from '../store.ts';
import { Segments } from '../ui/form.tsx';
import { Moment } from '../ui/moment.tsx';
import { Empty } from '../ui/notice.tsx';
import { EXAMPLES } from './examples.ts';
import { history, openQuery } from './state.ts';

const TABS = [
  ['outline', 'Outline'],
  ['examples', 'Examples'],
  ['history', 'History'],
] as const;

function Examples(): VNode {
  return (
    <div class="scroller choices">
      {EXAMPLES.map(({ title, about, query }) => (
        <button onClick={() => openQuery({ query })}>
          <b>{title}</b>
          <small>{about}</small>
        </button>
      ))}
    </div>
  );
}

function History(): VNode {
  const entries = useStore(history);
  if (entries.length === 0) {
    return <Empty title="No history yet">The queries that you run are kept in this browser.</Empty>;
  }
  return (
    <div class="scroller choices">
      {entries.map(({ at, ...entry }) => (
        <button key={entry.query} onClick={() => openQuery(entry)}>
          <code>{entry.query.slice(0, 200)}</code>
          <small>
            <Moment at={at} />
            {entry.context && ` · ${entry.context}`}
          </small>
        </button>
      ))}
    </div>
  );
}

export function Sidebar({
  context,
  onPath,
}: {
  context: string;
  onPath: (path: string) => void;
}): VNode {
  const [tab, setTab] = useState<(typeof TABS)[number][0]>('examples');
  useLayoutEffect(() => {
    if (context) setTab('outline');
  }, [context]);
  return (
    <aside class="panel sidebar">
      <header class="toolbar">
        <Segments label="Sidebar" value={tab} options={TABS} onChange={setTab} />
      </header>
      {tab === 'examples' && <Examples />}
      {tab === 'history' && <History />}
      {tab === 'outline' && context && <Outline key={context} path={context} onPath={onPath} />}
      {tab === 'outline' && !context && (
        <Empty title="No document chosen">
          Choose a context document to see its structure, then click a name to write its path.
        </Empty>
      )}
    </aside>
  );
}
