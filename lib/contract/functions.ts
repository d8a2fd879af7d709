/** A built-in function, as the console's `functions.json` lists it. */
export interface FunctionDescription {
  /** With its prefix, such as `fn:substring`. */
  name: string;
  signature: string;
  summary?: string;
}
