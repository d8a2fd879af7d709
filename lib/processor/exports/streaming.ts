/** Decides whether rows can be read record by record. */
import {
  type Expr,
  type ExprOf,
  Facts,
  POSITION,
  type Program,
  SIZE,
} from '../../xquery/syntax.ts';
import { ELEMENT } from '../../xquery/trees.ts';
import type { RecordPath, RecordStep } from '../../xquery/parsing.ts';
import { declaredReading } from '../reading/options.ts';
import { ANCESTOR, DOCUMENT, Obstacle, Reach, RECORD } from './reach.ts';

export interface StreamedPath {
  path: RecordPath;
  /** Then a record is a row only if the expression finds it in its own small tree. */
  hasPredicates: boolean;
}

const MOST_STEPS = 29;
const PATH_ADVICE =
  'Write a path of child and // steps, such as /export/record[status = "open"], whose earlier steps test only attributes.';
const COLUMN_ADVICE =
  'A column may use its record, and the names and attributes of its ancestors, as in ../@id. For more, take the ancestor as the record: with "each.split", a query can return several rows for it.';

function stepsOf(expr: Expr): Expr[] {
  return expr.kind === 'path' ? [...stepsOf(expr.left), ...stepsOf(expr.right)] : [expr];
}

function isAnyDepth(step: ExprOf<'step'>): boolean {
  const { axis, test, predicates } = step;
  return axis === 'descendant-or-self' && test.nodeKind === undefined && predicates.length === 0;
}

function recordStep(step: ExprOf<'step'>, isDescendant: boolean): RecordStep {
  const { nodeKind, uri, local, annotation } = step.test;
  const descends = step.axis === 'child' || step.axis === 'descendant';
  if (!descends || nodeKind !== ELEMENT || annotation)
    throw new Obstacle('has a step that does not go down to elements', step);
  return { isDescendant, uri, local };
}

function checkProlog(program: Program, facts: Facts): void {
  const { options } = declaredReading(program);
  if (options?.xinclude) throw new Obstacle('declares db:xinclude', program.body);
  if (program.contextItem.value) throw new Obstacle('declares a context item', program.body);
  for (const { value } of program.variables)
    if (value && facts.has(value, SIZE)) throw new Obstacle('calls last()', value);
}

function pathOf(program: Program): StreamedPath {
  const facts = new Facts(program);
  checkProlog(program, facts);
  const [first, ...rest] = stepsOf(program.body);
  const steps = first.kind === 'root' || first.kind === 'contextItem' ? rest : [first, ...rest];
  const path: RecordStep[] = [];
  let isDescendant = false;
  let hasPredicates = false;
  for (const step of steps) {
    if (step.kind !== 'step') throw new Obstacle('is not a simple path', step);
    isDescendant ||= step.axis === 'descendant' || isAnyDepth(step);
    if (isAnyDepth(step)) continue;
    for (const predicate of step.predicates) {
      if (facts.isPositional(predicate)) throw new Obstacle('chooses by position', predicate);
      new Reach(DOCUMENT).of(predicate, step === steps.at(-1) ? RECORD : ANCESTOR);
    }
    hasPredicates ||= step.predicates.length > 0;
    path.push(recordStep(step, isDescendant));
    isDescendant = false;
  }
  if (path.length > MOST_STEPS) throw new Obstacle(`has more than ${MOST_STEPS} steps`, first);
  if (path.length === 0 || isDescendant) throw new Obstacle('does not end at elements', first);
  return { path, hasPredicates };
}

/** The path, or else why there is none and what to write. */
export function streamedPath(rows: Program): StreamedPath | string {
  try {
    return pathOf(rows);
  } catch (error) {
    if (error instanceof Obstacle) return `The field "rows" ${error.message}. ${PATH_ADVICE}`;
    throw error;
  }
}

/** Why the column cannot stream and what to write, unless it can. */
export function obstacleInColumn(name: string, program: Program): string | undefined {
  const facts = new Facts(program);
  try {
    checkProlog(program, facts);
    if (facts.has(program.body, SIZE)) throw new Obstacle('calls last()', program.body);
    new Reach(RECORD).whole(program.body, RECORD);
    return undefined;
  } catch (error) {
    if (error instanceof Obstacle) return `Column "${name}" ${error.message}. ${COLUMN_ADVICE}`;
    throw error;
  }
}

export function usesPosition(program: Program): boolean {
  const facts = new Facts(program);
  const roots = [program.body, ...program.variables.flatMap(({ value }) => value ?? [])];
  return roots.some((root) => facts.has(root, POSITION));
}
