import type { Site } from '../context/static-context.ts';
import type { Facts } from '../optimizer/facts.ts';
import { knownValue } from '../optimizer/patterns.ts';
import type { Compiled, Entries, Instance } from '../runtime/instance.ts';
import type { Program } from '../syntax/ast.ts';
import { Generator } from './generator.ts';

type Linker = (constants: unknown[], sites: Site[], instance: Instance) => Entries;

/** Characters of JavaScript. */
const CACHE_SIZE = 2_000_000;

/**
 * Queries that differ only in their strings give the same JavaScript. Sharing it shares the
 * machine code that V8 has made of it. The least recently used comes first.
 */
const linkers = new Map<string, Linker>();
let cachedSize = 0;

function linkerFor(source: string): Linker {
  let linker = linkers.get(source);
  if (linker) linkers.delete(source);
  else {
    const body = `'use strict';\nconst { run } = instance.inputs;\n${source}`;
    // oxlint-disable-next-line typescript/no-implied-eval -- `Writer` keeps query text out of it.
    linker = new Function('constants', 'sites', 'instance', body) as Linker;
    cachedSize += source.length;
  }
  linkers.set(source, linker);
  for (const oldest of linkers.keys()) {
    if (cachedSize <= CACHE_SIZE) break;
    linkers.delete(oldest);
    cachedSize -= oldest.length;
  }
  return linker;
}

/** Compiles a program to JavaScript, which each evaluation then links with its own state. */
export function generate(program: Program, facts: Facts): Compiled['link'] {
  const value = knownValue(program.body);
  if (value !== undefined && !program.contextItem.value) {
    return () => ({
      body: () => value,
      contextItem: undefined,
      initializers: [],
      factories: [],
      declared: [],
    });
  }
  const generator = new Generator(program, facts);
  generator.functions.writeProgram();
  const { constants, sites } = generator;
  const linker = linkerFor(generator.source());
  return (instance) => linker(constants, sites, instance);
}
