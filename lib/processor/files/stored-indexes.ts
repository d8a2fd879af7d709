import type { CallHost } from '../../contract/host-calls.ts';
import type { IndexedFiles } from './indexed-files.ts';

/** The stored indexes as one evaluation sees them: each is opened once. */
export class StoredIndexes {
  /** `folder` ends in "/". Undefined if its database has no index that can be used. */
  at(_folder: string, _host: CallHost): IndexedFiles | undefined {
    return undefined;
  }
}
