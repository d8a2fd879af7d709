import { CommanderError } from 'commander';
import { detailsOf } from '../client/error.ts';
import type { ProblemDetails } from '../contract/problem.ts';
import { remarksOnFrame, type StackFrame } from '../contract/stack.ts';
import { note, printable, warn } from './terminal.ts';

export const EXIT = {
  failed: 1,
  usage: 2,
  missing: 3,
  refused: 4,
  conflict: 5,
  unavailable: 6,
  noVerdict: 7,
};

/** What a query had said before it failed. */
type Remarks = Pick<ProblemDetails, 'trace' | 'warnings'>;

/** A failure that is ready to be shown. */
export class Failure extends Error {
  readonly exitCode: number;
  readonly remarks: Remarks;

  constructor(exitCode: number, message: string, remarks: Remarks = {}) {
    super(message);
    this.remarks = remarks;
    this.exitCode = exitCode;
  }
}

/** The text that an error's line and column refer to. */
export interface Origin {
  name: string;
  text?: string;
}

const EXCERPT_WIDTH = 100;
const ADVICE: Partial<Record<number, string>> = {
  401: ' Set XQLESS_TOKEN, or pass --token.',
  404: ' Check the name.',
};
/** A file that changes while it is read has the same status, but nothing was to be overwritten. */
const UNMET_CONDITION = /(exists already|has changed or is missing)\.$/;
const FILE_FAULTS: Partial<Record<string, [exitCode: number, words: string]>> = {
  ENOENT: [EXIT.missing, 'does not exist. Check the path'],
  ENOTDIR: [EXIT.missing, 'does not exist. Check the path'],
  EISDIR: [EXIT.usage, 'is a folder. Name a file'],
  ERR_FS_FILE_TOO_LARGE: [EXIT.failed, 'is over 2 GiB, the most that can be read in one piece'],
  EACCES: [EXIT.refused, 'is not open to you. Check its permissions'],
};

function exitCodeOf({ status, code }: ProblemDetails): number {
  if (status === 401 || status === 403) return EXIT.refused;
  if (status === 404) return code === 'xqless:http' ? EXIT.unavailable : EXIT.missing;
  if (status === 409 || status === 412) return EXIT.conflict;
  if (status === 0 || status === 429 || status >= 500) return EXIT.unavailable;
  return code === 'xqless:request' || code === 'jobs:range' ? EXIT.usage : EXIT.failed;
}

/** The line, or the part of a long one around the column, with a caret below. */
function excerpt(text: string, line: number, column = 1): string {
  const whole = text.split(/\r\n?|\n/)[line - 1] ?? '';
  const from = Math.max(0, column - EXCERPT_WIDTH + 20);
  const shown = whole.slice(from, from + EXCERPT_WIDTH);
  const margin = whole.slice(from, column - 1).replace(/[^\t]/g, ' ');
  return `\n  ${line} | ${shown}\n  ${' '.repeat(String(line).length)} | ${margin}^`;
}

export function frameLine(frame: StackFrame, queryName: string): string {
  const place = `${frame.module ?? (frame.evaluated ? 'xquery:eval' : queryName)}:${frame.line}:${frame.column}`;
  const call = frame.function ? `${frame.function} (${place})` : place;
  return `\n  at ${[call, ...remarksOnFrame({ ...frame, evaluated: undefined })].join(', ')}`;
}

function adviceOn({ status, code, detail }: ProblemDetails): string {
  // A job whose name is right can lack a result too, and the detail says why.
  if (code === 'xqless:http' || code === 'jobs:unknown') return '';
  if (status === 412 && UNMET_CONDITION.test(detail))
    return ' See it with "xqless files get", or leave out the condition to overwrite it.';
  return ADVICE[status] ?? '';
}

/** `queryName` stands in the stack for the query that was given as text. */
export function toFailure(details: ProblemDetails, origin?: Origin, queryName = 'query'): Failure {
  const { code, detail, line, column, module } = details;
  const name = origin?.name ?? module;
  const place = name && line ? `${[name, line, column].filter(Boolean).join(':')}: ` : '';
  const label = code.startsWith('xqless:') ? '' : `[${code}] `;
  const advice = adviceOn(details);
  const source = origin?.text !== undefined && line ? excerpt(origin.text, line, column) : '';
  const stack = (details.stack ?? []).map((frame) => frameLine(frame, queryName)).join('');
  return new Failure(
    exitCodeOf(details),
    place + label + detail + advice + source + stack,
    details,
  );
}

export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const details = detailsOf(error);
  if (details) return toFailure(details);
  const { code = '', path, message } = error as NodeJS.ErrnoException;
  const fault = path ? FILE_FAULTS[code] : undefined;
  return fault ? new Failure(fault[0], `${path} ${fault[1]}.`) : new Failure(EXIT.failed, message);
}

/** Writes an error to standard error, and gives the exit code for it. */
export function report(error: unknown): number {
  // Commander has already written its own.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  const { message, exitCode, remarks } = asFailure(error);
  for (const traced of remarks.trace ?? []) note(traced);
  for (const warning of remarks.warnings ?? []) warn(warning);
  process.stderr.write(`xqless: ${printable(message)}\n`);
  return exitCode;
}
