/** Defining functions, and the standard ones that others build on. */
export {
  type Builtin,
  type Deferred,
  define,
  defineWithContext,
  PURE,
  type Traits,
} from './calls/builtin.ts';
export { Catalogue } from './functions/catalogue.ts';
export { deepEqual } from './functions/deep-equal.ts';
export { collectionUri, documentUri, missingCollection } from './functions/documents.ts';
export { draftFunctions } from './functions/draft/index.ts';
export { insertSeparator, replicateAnew } from './functions/draft/sequences.ts';
export { elementsWithId } from './functions/identifiers.ts';
export { standardFunctions } from './functions/standard.ts';
export { parametersOf } from './functions/documents.ts';
export { collationOf } from './functions/collation-argument.ts';
export { trace } from './functions/effects.ts';
export type { Effect } from './calls/builtin.ts';
export type { CatalogueEntry } from './calls/catalogue-entry.ts';
export type { Operation } from './calls/operation.ts';
