import { basename } from 'node:path';
import { isCollection } from '../data/workloads.ts';
import type { Client } from './client.ts';

/** Queries of no workload, which suit any document. `$some` is a few of its elements. */
const BODIES: ((number: number) => string)[] = [
  (n) => `count($some) + ${n}`,
  (n) => `<all n="${n}">{ for $e in $some return <e name="{name($e)}">{ $e/@* }</e> }</all>`,
  (n) => `for $e in $some where $e/@*[1] != 'v${n}' or empty($e/*) return local-name($e)`,
  (n) => `for $e at $i in $some order by name($e) descending, $i return $i * ${n}.5`,
  (n) => `for $e in $some group by $k := name($e) order by $k return $k || count($e) + ${n}`,
  (n) => `string-join($some/text()[1] ! upper-case(substring(normalize-space(), 1, 9)), '${n}')`,
  (n) => `<copy n="${n}">{ $some[not(*/*/*)][last()], $some[1]/*[1]/text() }</copy>`,
  (n) => `sum(for $a in $some, $b in $some[position() < 4] where name($a) = name($b) return ${n})`,
  (n) => `let $m := map:merge((1 to 20) ! map:entry(., . * ${n})) return sum(map:keys($m) ! $m(.))`,
  (n) => `distinct-values($some ! tokenize(replace(name(), '[aeiou]', ' '), ' ')[. != 'w${n}'])`,
  (n) => `fold-left($some, ${n}, function($sum, $e) { if ($e/..) then $sum + 1 else $sum })`,
  (n) => `some $e in $some satisfies contains(name($e), 'x${n}') and exists($e//*)`,
];

export function warmingQuery(input: string, number: number): string {
  const root = isCollection(input) ? `collection('${basename(input)}')[position() <= 5]` : '.';
  const some = `subsequence((${root}/*/*[position() <= 6] ! (., *[position() <= 8])), 1, 40)`;
  return `let $some := ${some} return (${BODIES[number % BODIES.length](number)})`;
}

/** Loads every input, and then runs ever new queries on them for `seconds`. */
export async function warmUp(
  client: Client,
  inputs: readonly string[],
  seconds: number,
): Promise<void> {
  let number = 0;
  const round = async (): Promise<void> => {
    for (const input of inputs) await client.send(warmingQuery(input, number), input);
    number++;
  };
  await round();
  const deadline = performance.now() + seconds * 1000;
  while (number < BODIES.length || performance.now() < deadline) await round();
}
