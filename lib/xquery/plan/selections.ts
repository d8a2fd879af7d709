import type { PositionFilter, Range, Selection } from '../context/selection.ts';
import type { Expr } from '../syntax/ast.ts';
import { type Part, type PlanStep, step } from './step.ts';

const OPERATORS = { and: 'FTAnd', or: 'FTOr', notIn: 'FTMildNot' };

function describeRange({ min, max }: Range<number>, operands: readonly Expr[]): Part[] {
  return [
    min === undefined ? undefined : step('Min', {}, [operands[min]]),
    max === undefined ? undefined : step('Max', {}, [operands[max]]),
  ];
}

function describeFilter(
  filter: PositionFilter<number>,
  input: Part,
  operands: readonly Expr[],
): PlanStep {
  switch (filter.kind) {
    case 'ordered':
      return step('FTOrder', {}, [input]);
    case 'window':
      return step('FTWindow', { unit: filter.unit }, [input, operands[filter.size]]);
    case 'distance': {
      const range = describeRange(filter.range, operands);
      return step('FTDistance', { unit: filter.unit }, [input, ...range]);
    }
    case 'same':
    case 'different':
      return step('FTScope', { [filter.kind]: filter.unit }, [input]);
    default:
      return step('FTContent', { at: filter.kind }, [input]);
  }
}

export function describeSelection(
  selection: Selection<number>,
  operands: readonly Expr[],
): PlanStep {
  const describe = (inner: Selection<number>): PlanStep => describeSelection(inner, operands);
  switch (selection.kind) {
    case 'words': {
      const { texts, mode, occurs } = selection;
      const { stopWords, thesauri, ...options } = selection.options;
      const lists = { 'stop-word-lists': stopWords?.length, thesauri: thesauri?.length };
      const times = occurs && step('FTTimes', {}, describeRange(occurs, operands));
      return step('FTWords', { mode, ...options, ...lists }, [operands[texts], times]);
    }
    case 'not':
      return step('FTNot', {}, [describe(selection.operand)]);
    case 'weight':
      return step('FTWeight', {}, [describe(selection.operand), operands[selection.weight]]);
    case 'filter':
      return describeFilter(selection.filter, describe(selection.operand), operands);
    default:
      return step(OPERATORS[selection.kind], {}, selection.operands.map(describe));
  }
}
