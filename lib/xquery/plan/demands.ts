import type { Holder } from '../context/conditions.ts';
import type { Expr } from '../syntax/ast.ts';
import { type Demand, probing } from '../syntax/demands.ts';
import { type PlanStep, step } from './step.ts';

function holderText({ kind, local = '*' }: Holder): string {
  if (kind === 'text') return `${local}/text()`;
  return kind === 'attribute' ? `@${local}` : local;
}

/** What an index is asked for. */
export function describeDemand(demand: Demand<Expr>): PlanStep {
  switch (demand.kind) {
    case 'all':
    case 'any':
      return step(demand.kind === 'all' ? 'All' : 'Any', {}, demand.demands.map(describeDemand));
    case 'exists':
      return step('Has', { node: holderText(demand.holder) });
    case 'words':
      return step('HasWords', {}, [demand.probe]);
    case 'value': {
      const { holder, test, conversion, probe, presence } = demand;
      const as = conversion === 'untyped' ? undefined : conversion;
      return step('Has', { node: holderText(holder), as, op: test }, [
        probe,
        presence && probing(presence).length > 0 ? describeDemand(presence) : undefined,
      ]);
    }
  }
}
