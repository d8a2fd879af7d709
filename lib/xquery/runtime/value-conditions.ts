/** The condition under which a node can pass a test, once the values that it is tested against are known. */
import { trimWhitespace } from '../base/characters.ts';
import { ALWAYS, type Condition } from '../context/conditions.ts';
import type { ValueDemand } from '../syntax/demands.ts';
import { XS } from '../values/atomic-type.ts';
import { type Atomic, isText, stringOf, typeOf, Untyped } from '../values/atomic.ts';
import { cast, toDouble } from '../values/cast.ts';
import { DateTime } from '../values/date-time.ts';
import { Float } from '../values/double.ts';
import { isNumeric } from '../values/numeric.ts';

type Test = ValueDemand<unknown>;
type RangeType = Extract<Condition, { kind: 'range' }>['type'];

/** More numbers or dates than these are sought as one range, from the least to the greatest. */
const MOST_RANGES = 256;
/** Decimals and long integers are compared exactly, but an index holds them as doubles. */
const ROUNDING = 2 ** -48;

const some = (conditions: Condition[]): Condition =>
  conditions.length === 1 ? conditions[0] : { kind: 'any', conditions };

/** What a probe and a node are compared as, unless an index cannot tell or it is a type error. */
function comparedAs(
  { conversion, general }: Test,
  probe: Atomic,
): RangeType | 'string' | undefined {
  const adapts = general && conversion === 'untyped';
  if (conversion === 'string' || conversion === 'untyped') {
    // Beside a URI, an untyped value loses some of its spaces.
    if (isText(probe)) return adapts && typeOf(probe) === XS.anyURI ? undefined : 'string';
    if (!adapts) return undefined;
  }
  const wanted = conversion === 'number' ? 'double' : conversion;
  if (probe instanceof Untyped) return general && wanted !== 'untyped' ? wanted : undefined;
  const { primitive } = typeOf(probe);
  // Beside a float, a decimal is rounded to single precision.
  if (probe instanceof Float && conversion === 'double') return undefined;
  const type = isNumeric(probe)
    ? 'double'
    : (['date', 'dateTime'] as const).find((name) => XS[name] === primitive);
  return adapts || type === wanted ? type : undefined;
}

function stringConditions({ test, holder }: Test, values: string[]): Condition[] {
  switch (test) {
    case 'eq':
      return values.length > 0 ? [{ kind: 'equal', holder, values }] : [];
    case 'starts-with':
      return values.map((prefix) => ({ kind: 'prefix', holder, prefix }));
    case 'contains-token':
      return [{ kind: 'token', holder, values: values.map(trimWhitespace) }];
    case 'lt':
    case 'le':
      return values.map((max) => ({ kind: 'between', holder, max }));
    case 'gt':
    case 'ge':
      return values.map((min) => ({ kind: 'between', holder, min }));
  }
}

function pointOf(probe: Atomic, type: RangeType): number {
  const value = probe instanceof Untyped ? cast(probe, XS[type]) : probe;
  return value instanceof DateTime ? value.toMilliseconds() : toDouble(value);
}

function rangeConditions(demand: Test, type: RangeType, probes: Atomic[]): Condition[] {
  const { test, holder, conversion } = demand;
  const points = probes.map((probe) => pointOf(probe, type)).filter((each) => !Number.isNaN(each));
  const margin = (point: number): number =>
    conversion === 'double' && Number.isFinite(point) ? (Math.abs(point) + 1) * ROUNDING : 0;
  const range = (least: number, greatest: number): Condition => ({
    kind: 'range',
    holder,
    type,
    min: test === 'lt' || test === 'le' ? -Infinity : least - margin(least),
    max: test === 'gt' || test === 'ge' ? Infinity : greatest + margin(greatest),
    orInvalid: conversion !== 'number',
  });
  // Nothing compares with NaN, but the cast before the comparison may still fail.
  if (points.length === 0) return probes.length > 0 && conversion !== 'number' ? [ALWAYS] : [];
  if (test === 'eq' && points.length <= MOST_RANGES) return points.map((each) => range(each, each));
  points.sort((left, right) => left - right || 0);
  return [range(points[0], points[points.length - 1])];
}

/** Whether the empty string, which stands for a missing node, may pass. */
export function passesEmptyString({ test }: Test, probes: readonly Atomic[]): boolean {
  if (test === 'lt' || test === 'le' || (test === 'starts-with' && probes.length === 0))
    return true;
  return probes.some((probe) => stringOf(probe) === '');
}

/** Raises an error if an untyped probe cannot be cast. */
export function valueCondition(demand: Test, probes: readonly Atomic[]): Condition {
  const groups = new Map<ReturnType<typeof comparedAs>, Atomic[]>();
  for (const probe of probes) {
    const type = comparedAs(demand, probe);
    const group = groups.get(type);
    if (group) group.push(probe);
    else groups.set(type, [probe]);
  }
  const conditions: Condition[] = [];
  for (const [type, group] of groups) {
    if (type === undefined || (type === 'string' && !demand.byCodepoints)) return ALWAYS;
    const found =
      type === 'string'
        ? stringConditions(demand, [...new Set(group.map(stringOf))])
        : rangeConditions(demand, type, group);
    if (found.includes(ALWAYS) || found.length > MOST_RANGES) return ALWAYS;
    conditions.push(...found);
  }
  return some(conditions);
}
