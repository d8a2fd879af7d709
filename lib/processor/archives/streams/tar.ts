import { quote } from '../../../xquery/values.ts';
import { damaged } from '../faults.ts';
import { checkedName } from '../names.ts';
import { nextTarEntry, tarPadding } from '../tar.ts';
import type { DocumentJoiner } from './documents.ts';
import { type PieceReader, type Pieces, withState } from './pieces.ts';

/** Within an entry. */
export interface TarState {
  below: unknown;
  left: number;
  name: string;
  size: number;
}

/** The documents of a TAR, in its own order. With `from`, `input` starts at that mark. */
export function* tarDocuments(
  input: PieceReader,
  joiner: DocumentJoiner,
  from?: TarState,
): Pieces<TarState> {
  const { origin } = joiner;
  const endsEarly = (name: string): Error => damaged(origin, 'TAR', `${quote(name)} ends early`);
  function* content(name: string, size: number, left = size): Pieces<TarState> {
    const end = input.position + left;
    yield* withState(input.stretch(left), (state) => ({ ...state, name, size }));
    if (input.position < end || !input.skip(tarPadding(size))) throw endsEarly(name);
  }
  if (from) yield* content(from.name, from.size, from.left);
  for (let entry = nextTarEntry(input, origin); entry; entry = nextTarEntry(input, origin)) {
    const { kind, size } = entry;
    const name = checkedName(entry.name, origin);
    if (kind === 'file' && joiner.wants(name)) yield* joiner.document(name, content(name, size));
    else if (!input.skip(size + tarPadding(size))) throw endsEarly(name);
  }
  // The checksum of a compressed TAR comes last.
  input.skip(Infinity);
  joiner.checkFound();
}
