export interface DocumentLimits {
  /** Of one document, unpacked. */
  maxBytes: number;
  /** Of elements within elements. */
  maxDepth: number;
  /** Of the text that entity references bring in, all together. */
  maxEntityBytes: number;
}

const MEGABYTE = 1024 * 1024;

export const DEFAULT_DOCUMENT_LIMITS: DocumentLimits = {
  maxBytes: 500 * MEGABYTE,
  maxDepth: 10_000,
  maxEntityBytes: 10 * MEGABYTE,
};

export function describeBytes(count: number): string {
  return count % MEGABYTE === 0 ? `${count / MEGABYTE} MB` : `${count} bytes`;
}
