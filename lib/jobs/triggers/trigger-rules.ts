import { firesOn } from '../../contract/input-file.ts';
import type { TriggerInfo } from '../../contract/jobs.ts';
import { hasSuffix } from '../../contract/paths.ts';
import { badRequest } from '../../contract/problem.ts';
import {
  checkTarget,
  fillTarget,
  type Placeholders,
  timePlaceholders,
} from '../../contract/targets.ts';
import { quoted } from '../errors.ts';
import { checkPattern } from '../new-job.ts';

type Rule = Pick<TriggerInfo, 'prefix' | 'suffix' | 'on' | 'target' | 'rows' | 'split'>;

type SuffixTest = (path: string, suffix: string) => boolean;

const hasExactSuffix: SuffixTest = (path, suffix) => path.endsWith(suffix);

function fits({ prefix, suffix }: Rule, path: string, endsWith: SuffixTest): boolean {
  return (
    path.length >= prefix.length + suffix.length &&
    path.startsWith(prefix) &&
    endsWith(path, suffix)
  );
}

/** The suffix matches in any case, unless only its case keeps the rule from firing itself. */
export function matches(rule: Rule, path: string): boolean {
  return fits(rule, path, firesItself(rule, hasSuffix) ? hasExactSuffix : hasSuffix);
}

/** A trigger has no zone, so `time` is read in UTC. */
export function placeholdersFor(
  { prefix, suffix }: Rule,
  path: string,
  time: number,
): Placeholders {
  return {
    ...timePlaceholders(time),
    name: path.slice(prefix.length, path.length - suffix.length),
  };
}

export function checkRule(rule: Rule): void {
  const { target } = rule;
  checkPattern(rule);
  if (target === undefined) return;
  checkTarget(target, { hasName: true, hasPart: (rule.rows ?? rule.split) !== undefined });
  if (firesItself(rule, hasExactSuffix)) {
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
function firesItself(rule: Rule, endsWith: SuffixTest): boolean {
  if (rule.target === undefined || !firesOn(rule, 'created')) return false;
  const sample = fillTarget(rule.target, {
    ...timePlaceholders(Date.now()),
    name: '\0',
    part: '00001',
  });
  return fits(rule, sample, endsWith);
}
