import type { ParseResult, QueryResult } from '../../client/client.ts';
import { client } from '../session.ts';
import { Store } from '../store.ts';
import { draft, remember, toInputs } from './state.ts';

export interface Run {
  /** Present while the query runs. */
  controller?: AbortController;
  result?: QueryResult;
  error?: Error;
}

/** Outside the view, so that the result is still there after a visit to another page. */
export const lastRun = new Store<Run>({});

/** The editor's query as it last parsed, while typing or for a run. */
export const lastParse = new Store<ParseResult | undefined>(undefined);

export function cancelRun(): void {
  lastRun.value.controller?.abort();
  lastRun.patch({ controller: undefined });
}

export async function runQuery(): Promise<void> {
  const typed = draft.value;
  if (lastRun.value.controller || typed.query.trim() === '') return;
  const controller = new AbortController();
  const { signal } = controller;
  lastRun.patch({ controller });
  remember(typed);
  try {
    const { query } = typed;
    const parsed = await client().parse({ query }, { plan: false, signal });
    const { updating, variables } = parsed;
    lastParse.set(parsed);
    const request = { ...toInputs(typed, variables), signal };
    const result = await client()[updating ? 'evalUpdate' : 'eval'](query, request);
    lastRun.set({ result });
  } catch (error) {
    if (!signal.aborted) lastRun.set({ error: error as Error });
  }
}
