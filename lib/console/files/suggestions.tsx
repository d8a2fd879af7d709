import type { VNode } from 'preact';
import { isModulePath } from '../../contract/paths.ts';
import { useLoad } from '../ui/async.ts';
import { take } from '../ui/pages.tsx';
import { childrenOf } from './folders.ts';

export const DOCUMENT_LIST = 'stored-documents';
export const MODULE_LIST = 'stored-modules';

/** Stored paths for inputs to suggest, from the folder of the path that is being typed. */
export function Suggestions({ typed = '' }: { typed?: string }): VNode {
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  const { value = [] } = useLoad(() => take(childrenOf(folder, ''), 500), [folder]);
  const options = (wantsModules: boolean): VNode[] =>
    value
      .filter(({ path }) => path.endsWith('/') || isModulePath(path) === wantsModules)
      .map(({ path }) => <option value={path} />);
  return (
    <>
      <datalist id={DOCUMENT_LIST}>{options(false)}</datalist>
      <datalist id={MODULE_LIST}>{options(true)}</datalist>
    </>
  );
}
