import type { Clause, WindowCondition } from '../syntax/ast.ts';
import { CODEPOINT } from '../values/collation.ts';
import { declaration, type PlanStep, step, variableName } from './step.ts';

function unusual(collation: string): string | undefined {
  return collation === CODEPOINT.uri ? undefined : collation;
}

function describeCondition(name: string, condition: WindowCondition, only = false): PlanStep {
  const attributes = {
    item: variableName(condition.item),
    at: variableName(condition.position),
    previous: variableName(condition.previous),
    next: variableName(condition.next),
    only: only || undefined,
  };
  return step(name, attributes, [condition.when]);
}

export function describeClause(clause: Clause): PlanStep {
  switch (clause.kind) {
    case 'for': {
      const empty = clause.allowingEmpty || undefined;
      const position = clause.position && step('At', declaration(clause.position));
      const score = clause.score && step('Score', declaration(clause.score));
      const parts = [position, score, clause.value];
      return step(
        'For',
        { ...declaration(clause.variable), empty, search: clause.search && 'keyed' },
        parts,
      );
    }
    case 'let':
      return step('Let', declaration(clause.variable), [clause.value]);
    case 'window':
      return step('Window', { ...declaration(clause.variable), sliding: clause.sliding }, [
        clause.value,
        describeCondition('Start', clause.start),
        clause.end && describeCondition('End', clause.end, clause.onlyEnd),
      ]);
    case 'where':
      return step('Where', {}, [clause.condition]);
    case 'while':
      return step('While', {}, [clause.condition]);
    case 'count':
      return step('Count', declaration(clause.variable));
    case 'orderBy': {
      const keys = clause.keys.map(({ value, descending, emptyGreatest, collation }) => {
        const dir = descending ? 'descending' : 'ascending';
        const empty = emptyGreatest ? 'greatest' : 'least';
        return step('OrderKey', { dir, empty, collation: unusual(collation) }, [value]);
      });
      return step('OrderBy', { within: variableName(clause.within) }, keys);
    }
    case 'groupBy': {
      const keys = clause.keys.map(({ to, collation }) =>
        step('GroupSpec', { ...declaration(to), collation: unusual(collation) }),
      );
      return step('GroupBy', {}, keys);
    }
  }
}
