import { isAbsoluteUri, resolveUri } from '../values/uri.ts';

/** A URI literal made absolute, as far as there is a base to do it with. */
export function resolveAgainst(reference: string, base: string | undefined): string {
  return base === undefined || isAbsoluteUri(reference) ? reference : resolveUri(reference, base);
}
