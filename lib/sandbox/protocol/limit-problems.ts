import type { Evaluation } from '../../contract/evaluation.ts';
import { Problem } from '../../contract/problem.ts';

export function timeExceeded({ timeoutSeconds }: Evaluation): Problem {
  const detail = `The query ran past its time limit of ${timeoutSeconds} s (the option "timeout").`;
  return new Problem({ status: 422, code: 'xquery:timeout', detail });
}

export function memoryExceeded({ memoryMegabytes }: Evaluation, advice = ''): Problem {
  const detail =
    `The query needed more than its memory limit of ${memoryMegabytes} MB (the option "memory"). ${advice}`.trimEnd();
  return new Problem({ status: 422, code: 'xquery:memory', detail });
}

export function functionMemoryExceeded(megabytes: number): Problem {
  const detail = `The query, its files and its result needed more than the function's ${megabytes} MB (the construct's "memorySize").`;
  return new Problem({ status: 422, code: 'xquery:memory', detail });
}

export function stackExceeded(): Problem {
  const detail = 'The query recursed too deeply. Check that its recursion ends.';
  return new Problem({ status: 422, code: 'xquery:memory', detail });
}
