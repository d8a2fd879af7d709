import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { JsonItem } from '../../contract/items.ts';
import { Editor, languageOfMediaType } from '../editor/editor.tsx';
import { useLoad } from '../ui/async.ts';
import { Empty, ErrorNotice } from '../ui/notice.tsx';
import { asDeclared, type Declared } from './declared-output.ts';
import { isTree } from './elements.ts';
import { ResultTable } from './result-table.tsx';
import { toRows } from './rows.ts';
import { toPlainJson, toReadableText } from './text.ts';

export type Format = 'text' | 'table' | 'json';

export const FORMATS = [
  ['text', 'XML'],
  ['table', 'Table'],
  ['json', 'JSON'],
] as const;

export interface ResultProps {
  items: readonly JsonItem[];
  format: Format;
  /** How the query says that its result is written as text. */
  declared?: Declared;
}

function ResultTextView({ items, format }: ResultProps): VNode {
  const text = useMemo(
    () => (format === 'json' ? toPlainJson(items) : toReadableText(items)),
    [items, format],
  );
  const isJson = format === 'json' || items.every((item) => !('value' in item));
  const language = isJson ? 'json' : items.some(isTree) ? 'xml' : 'text';
  return <Editor label="Result" text={text} language={language} />;
}

function DeclaredView({ items, declared }: Required<Omit<ResultProps, 'format'>>): VNode | null {
  const { value, error, reload } = useLoad(async () => {
    const answer = await asDeclared(items, declared);
    return { items, text: answer.text(), mediaType: answer.mediaType };
  }, [items]);
  if (error) return <ErrorNotice error={error} onRetry={reload} />;
  if (value?.items !== items) return null;
  return (
    <Editor label="Result" text={value.text} language={languageOfMediaType(value.mediaType)} />
  );
}

function ResultTableView({ items }: Pick<ResultProps, 'items'>): VNode {
  return <ResultTable rows={useMemo(() => toRows(items), [items])} />;
}

export function Result({ items, format, declared }: ResultProps): VNode {
  if (items.length === 0) {
    return (
      <Empty title="The result is empty">
        If the document has a namespace, write <code>*:name</code> in paths, or declare it.
      </Empty>
    );
  }
  if (format === 'table') return <ResultTableView items={items} />;
  if (format === 'text' && (declared?.method === 'binary' || declared?.method === 'parquet'))
    return <Empty title="The result is binary">Download it to get its bytes.</Empty>;
  if (format === 'text' && declared) return <DeclaredView items={items} declared={declared} />;
  return <ResultTextView items={items} format={format} />;
}
