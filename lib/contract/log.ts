/** Never tokens, query text or document text. */
export type LogFields = Record<string, unknown>;

/** Structured logging. The Powertools logger and `console` both fit. */
export interface Log {
  info(message: string, fields: LogFields): void;
  warn(message: string, fields: LogFields): void;
  error(message: string, fields: LogFields): void;
}
