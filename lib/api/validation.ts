import type { z } from 'zod';
import { Problem, badRequest } from '../contract/problem.ts';
import { describeLimit } from '../contract/settings.ts';
import type { Limits } from '../contract/settings.ts';
import { positionAt } from '../contract/text.ts';
import { restoreLargeNumbers } from './verbatim-json.ts';

type Issue = z.core.$ZodIssue;

export function parseJson(text: string, limits: Limits): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw brokenJson(text, (error as Error).message);
  }
  if (isDeeperThan(value, limits.nestingDepth)) {
    throw badRequest(`The JSON is nested deeper than ${describeLimit(limits, 'nestingDepth')}.`);
  }
  restoreLargeNumbers(value, text);
  return value;
}

/** Refuses with a sentence that names the first wrong field. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, noun = 'field'): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw badRequest(explain(result.error.issues, [], noun));
}

function brokenJson(text: string, message: string): Problem {
  if (text.trim() === '') return badRequest('The body is empty, and should be a JSON object.');
  const cause = message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
  const place = positionAt(text, faultOffset(text, message));
  const detail = `The body is not valid JSON at line ${place.line}, column ${place.column}: ${cause}.`;
  return new Problem({ status: 400, code: 'xqless:request', detail, ...place });
}

function faultOffset(text: string, message: string): number {
  const stated = /at position (\d+)/.exec(message);
  if (stated) return Number(stated[1]);
  // V8 gives no position for an unexpected token: find the longest prefix that has none.
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (hasUnexpectedToken(text.slice(0, middle))) bad = middle;
    else good = middle;
  }
  return good;
}

function hasUnexpectedToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return (error as Error).message.endsWith('is not valid JSON');
  }
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((child) => isDeeperThan(child, depth - 1));
}

function explain(issues: Issue[], outer: PropertyKey[], noun: string): string {
  // A misspelt name also causes a "missing" issue, and is the more useful of the two.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...outer, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return `The ${noun} "${pathText([...path, issue.keys[0]])}" is unknown.`;
  }
  if (issue.code === 'invalid_union') {
    const intended = issue.errors.find((branch) => !branch.some(rulesOutBranch));
    if (intended) return explain(intended, path, noun);
  }
  const reason = issue.message.replace(/^Invalid \w+: /, '').replace(/\.$/, '');
  if (path.length === 0) return `The request is wrong: ${reason}.`;
  if (reason.endsWith('received undefined')) return `The ${noun} "${pathText(path)}" is missing.`;
  return `The ${noun} "${pathText(path)}" is wrong: ${reason}.`;
}

/** Whether the value was plainly not meant as this member of a union. */
function rulesOutBranch({ code, path }: Issue): boolean {
  if (path.length === 0) return code === 'invalid_type' || code === 'invalid_value';
  return path.length === 1 && path[0] === 'type';
}

function pathText(path: PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '').slice(0, 200);
}
