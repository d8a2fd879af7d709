import type { ExternalVariable } from '../../client/client.ts';
import { file, type Input, type Inputs } from '../../client/inputs.ts';
import { savedStore } from '../store.ts';

export type InputKind = 'value' | 'file' | 'json';

export interface TypedInput {
  kind: InputKind;
  text: string;
}

/** A query with all that was typed around it. */
export interface QueryDraft {
  query: string;
  /** The path of the context document, or nothing. */
  context: string;
  inputs: Record<string, TypedInput | undefined>;
}

const MAX_HISTORY = 50;
const MAX_HISTORY_CHARACTERS = 500_000;

export const draft = savedStore<QueryDraft>('query', {
  query: `for $n in 1 to 5\nreturn <square of="{ $n }">{ $n * $n }</square>\n`,
  context: '',
  inputs: {},
});

export const history = savedStore<(QueryDraft & { at: string })[]>('history', [], ['localStorage']);

export function remember(entry: QueryDraft): void {
  if (entry.query.trim() === '') return;
  const others = history.value.filter(({ query }) => query !== entry.query);
  let characters = 0;
  const kept = others.filter(({ query }) => (characters += query.length) < MAX_HISTORY_CHARACTERS);
  history.set([{ ...entry, at: new Date().toISOString() }, ...kept].slice(0, MAX_HISTORY));
}

/** Replaces the editor's text, which stays in the history. */
export function openQuery(next: Partial<QueryDraft>): void {
  if (!history.value.some(({ query }) => query === draft.value.query)) remember(draft.value);
  draft.patch(next);
}

export function inputOf({ inputs }: QueryDraft, { name, type = '' }: ExternalVariable): TypedInput {
  if (Object.hasOwn(inputs, name)) return inputs[name]!;
  if (/^(map|array)\(/.test(type)) return { kind: 'json', text: '' };
  return { kind: /^(document-)?node\(/.test(type) ? 'file' : 'value', text: '' };
}

function toInput(name: string, { kind, text }: TypedInput): Input {
  if (kind === 'file') return file(text);
  if (kind === 'value') return { type: 'xs:untypedAtomic', value: text };
  try {
    return { type: 'json', value: JSON.parse(text) };
  } catch (error) {
    throw new Error(`The value of $${name} is not JSON: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

/** A variable whose input is empty is left unbound, and so keeps its default. */
export function toInputs(typed: QueryDraft, variables: readonly ExternalVariable[]): Inputs {
  const bindings = variables
    .map((variable) => [variable.name, inputOf(typed, variable)] as const)
    .filter(([, { text }]) => text !== '')
    .map(([name, input]) => [name, toInput(name, input)] as const);
  const context = typed.context.trim();
  return { bindings: Object.fromEntries(bindings), context: context ? file(context) : undefined };
}
