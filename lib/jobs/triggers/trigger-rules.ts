import type { TriggerInfo } from '../../contract/jobs.ts';
import { pathFault } from '../../contract/paths.ts';
import { badRequest } from '../../contract/problem.ts';
import { quoted } from '../errors.ts';
import { checkPattern } from '../new-job.ts';

type Rule = Pick<TriggerInfo, 'prefix' | 'suffix' | 'target'>;

const NAME = '{name}';

export function matches({ prefix, suffix }: Rule, path: string): boolean {
  return (
    path.length >= prefix.length + suffix.length && path.startsWith(prefix) && path.endsWith(suffix)
  );
}

export function targetOf({ prefix, suffix, target }: Rule, path: string): string | undefined {
  return target?.split(NAME).join(path.slice(prefix.length, path.length - suffix.length));
}

export function checkRule(rule: Rule): void {
  const { target } = rule;
  checkPattern(rule);
  if (target === undefined) return;
  const sample = target.replaceAll(NAME, 'x');
  const targetFault = /[{}]/.test(sample) ? `only ${NAME} may be in braces` : pathFault(sample);
  if (targetFault) throw badRequest(`The target ${quoted(target)} is wrong: ${targetFault}.`);
  if (firesItself(rule, target)) {
    throw badRequest(
      `The target ${quoted(target)} would fire this trigger again. ` +
        'Store results under another prefix, or with another suffix.',
    );
  }
}

/**
 * Whether the target of an ordinary name matches. A name that happens to complete the prefix
 * (`in/in/a.xml` with the target `{name}.xml`) gets shorter each time, and the chain ends.
 */
function firesItself(rule: Rule, target: string): boolean {
  return matches(rule, target.replaceAll(NAME, '\0'));
}
