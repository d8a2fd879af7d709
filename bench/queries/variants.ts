import type { BenchQuery } from '../data/workloads.ts';

/** A literal as it is written, and what takes its place in the request with a number. */
type Variation = [literal: string, vary: (number: number) => string];

function moreDigits(decimal: string): Variation {
  return [decimal, (number) => decimal + String(number).padStart(6, '0')];
}

function nearby(integer: number, spread: number): Variation {
  return [String(integer), (number) => String(integer + (number % spread))];
}

function otherId(prefix: string, id: number, count: number): Variation {
  return [prefix + id, (number) => prefix + (number % count)];
}

/** By query, a literal whose change leaves the kind and the amount of work about the same. */
const VARIATIONS: Record<string, Variation | undefined> = {
  Q1: otherId('person', 0, 700),
  Q3: moreDigits('2.0'),
  Q4: otherId('person', 20, 700),
  Q5: moreDigits('40.0'),
  Q11: nearby(5000, 100),
  Q12: moreDigits('50000.0'),
  Q18: moreDigits('2.20371'),
  Q20: moreDigits('100000.0'),
  'analyze-string': nearby(5000, 50),
  'json-to-xml': nearby(9000, 50),
  'collection-search': nearby(850, 10),
  'string-cleanup': nearby(24, 10),
  'word-frequency': nearby(100, 20),
  'higher-order': nearby(1009, 100),
  primes: nearby(50_000, 500),
  'recursive-quicksort': nearby(20_000, 200),
  'dates-overdue': ['2025-01-15', (number) => `2025-01-${10 + (number % 20)}`],
  'decimal-totals': nearby(2000, 100),
  'sort-three-keys': nearby(1000, 50),
  'customer-statement': otherId('c', 42, 2000),
  'bought-together': otherId('p', 17, 500),
  'search-snippets': nearby(30, 10),
  'hourly-histogram': nearby(25, 10),
  'events-to-links': nearby(2000, 50),
  'tax-return': ['2023', (number) => String(2022 + (number % 3))],
  'check-digits': nearby(7907, 1000),
};

/** The query with a comment that no other number gives and, if it has one to vary, another literal. */
export function variantOf(
  { name, text }: Pick<BenchQuery, 'name' | 'text'>,
  number: number,
): string {
  const comment = `(: request ${number} :)\n`;
  const variation = VARIATIONS[name];
  if (!variation) return comment + text;
  const [literal, vary] = variation;
  if (!text.includes(literal)) throw new Error(`${name} has no literal ${literal} to vary.`);
  return comment + text.replaceAll(literal, vary(number));
}
