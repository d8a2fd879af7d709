/** The functions that measure memory, and `prof:track`. */
import { availableParallelism } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { MEGABYTE } from '../../contract/settings.ts';
import { basexNamespace, errorsIn } from '../../processor/namespaces.ts';
import { FLAG, readOptions } from '../../processor/options.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { type Builtin, type Deferred, define, defineWithContext } from '../../xquery/functions.ts';
import { budget, type CallContext } from '../../xquery/running.ts';
import {
  Decimal,
  type Integer,
  type Item,
  MapBuilder,
  quote,
  type Value,
  XMap,
} from '../../xquery/values.ts';
import { collectGarbage } from '../../contract/garbage.ts';

export const NAMESPACES = { prof: basexNamespace('prof') };
const moduleError = errorsIn(NAMESPACES);

const TRACK_OPTIONS = { time: FLAG, memory: FLAG, value: FLAG };
const UNITS = ['b', 'kB', 'MB', 'GB', 'TB', 'PB'];

/** In the smallest unit that leaves about four digits, rounded up. */
function human(bytes: Integer): string {
  const power = Math.min(Math.floor((String(bytes).length - 2) / 3), UNITS.length - 1);
  if (power <= 0) return `${bytes} b`;
  const unit = 1024n ** BigInt(power);
  return `${(BigInt(bytes) + unit - 1n) / unit} ${UNITS[power]}`;
}

function bytesUsed(): number {
  const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
  return heap + external;
}

/** Gives how much more is alive than when it was made. */
function memoryMeter(): () => number {
  const bytesAlive = (): number => {
    collectGarbage();
    budget.check();
    return bytesUsed();
  };
  const before = bytesAlive();
  return () => Math.max(0, bytesAlive() - before);
}

function memory({ run }: CallContext, input: Deferred, label?: string | null): Value {
  const growth = memoryMeter();
  const value = input.evaluate();
  run.host.trace(`${label ?? ''}${human(growth())}`);
  return value;
}

function track(input: Deferred, optionItem?: Item | null): XMap {
  const options = readOptions(optionItem, TRACK_OPTIONS);
  const growth = options.memory ? memoryMeter() : undefined;
  const start = performance.now();
  const value = input.evaluate();
  const milliseconds = performance.now() - start;
  const result = new MapBuilder();
  if (options.time !== false) result.set('time', Decimal.parse(milliseconds.toFixed(6)));
  if (growth) result.set('memory', growth());
  if (options.value !== false) result.set('value', value);
  return result.build();
}

function gc(times?: Integer | null): null {
  for (let round = 0; round < (times ?? 1); round++) {
    collectGarbage();
    budget.check();
  }
  return null;
}

function runtime(context: CallContext, name?: string | null): Value {
  const { total_heap_size: heap, external_memory: external } = getHeapStatistics();
  const figures = {
    used: bytesUsed(),
    total: heap + external,
    max: Math.round(sessionOf(context).host.limits.memoryMegabytes * MEGABYTE),
    processors: availableParallelism(),
  };
  const all = new XMap(Object.keys(figures), Object.values(figures));
  const value = name === undefined || name === null ? all : all.get(name);
  if (value !== undefined) return value;
  const known = Object.keys(figures).join(', ');
  throw moduleError('prof', 'option', `${quote(name ?? '')} is not one of ${known}.`);
}

export const resourceFunctions: Builtin[] = [
  define('prof:track($input as item()*, $options? as item()?) as map(*)', track, {
    effects: ['volatile'],
    deferred: true,
    summary:
      'Returns a map with the `value` of its argument and the `time` that it took, and on request its `memory`.',
  }),
  defineWithContext('prof:memory($input as item()*, $label? as xs:string?) as item()*', memory, {
    effects: ['volatile'],
    deferred: true,
    summary: 'Returns its argument, and traces how much more memory is in use after evaluating it.',
  }),
  define('prof:human($bytes as xs:integer) as xs:string', human, {
    effects: [],
    summary: 'Writes a number of bytes with a unit.',
  }),
  define('prof:gc($count? as xs:integer?) as empty-sequence()', gc, {
    effects: ['volatile'],
    summary: 'Collects garbage, once or that many times.',
  }),
  defineWithContext('prof:runtime($name? as xs:string?) as item()', runtime, {
    effects: ['volatile'],
    summary:
      'Returns the bytes that are `used`, their `total` and `max`, or the number of `processors`. Without a name, it returns a map of all four.',
  }),
];
