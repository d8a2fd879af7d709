/** How much longer some queries take for four times the input. In step is 4, quadratic is 16. */
import { compile, standardCatalogue } from '../lib/xquery/index.ts';
import { type Host, Run } from '../lib/xquery/running.ts';
import type { XNode } from '../lib/xquery/trees.ts';
import type { Value } from '../lib/xquery/values.ts';
import { compileStylesheet } from '../lib/xslt/index.ts';
import { documentOf, PATTERNS, queryFor, RULES, stylesheetFor } from './growth-patterns.ts';

const SIZE = Number(process.argv[2] ?? 2000);
/** The clock of processor time may tick only every few milliseconds. */
const LEAST_MILLISECONDS = 60;

function unavailable(): never {
  throw new Error('This benchmark reads no files.');
}

const host: Host = {
  document: unavailable,
  resource: unavailable,
  collection: unavailable,
  uriCollection: unavailable,
  trace: unavailable,
};

function prepared(text: string): (contextItem?: XNode) => Value {
  const query = compile(text, { catalogue: standardCatalogue });
  return (contextItem) => query.evaluate({ run: new Run(host), contextItem });
}

/** The processor time of one run, once a first run has warmed the code and the document. */
function milliseconds(n: number, work: (document: XNode) => unknown): number {
  const document = prepared(documentOf(n))() as XNode;
  work(document);
  const before = process.threadCpuUsage();
  for (let runs = 1; ; runs++) {
    work(document);
    const { user, system } = process.threadCpuUsage(before);
    const spent = (user + system) / 1000;
    if (spent >= LEAST_MILLISECONDS) return spent / runs;
  }
}

function report(name: string, work: (document: XNode) => unknown): void {
  const [small, large] = [SIZE, 4 * SIZE].map((n) => milliseconds(n, work));
  const figures = [small, large, large / small].map((each) => each.toFixed(2).padStart(9));
  console.log(name.padEnd(48) + figures.join(''));
}

console.log(`Milliseconds for ${SIZE} and ${4 * SIZE} items, and the factor`);
for (const [family, variants] of Object.entries(PATTERNS)) {
  for (const [variant, body] of Object.entries(variants))
    report(`${family}: ${variant}`, prepared(queryFor(body)));
}
for (const [name, select] of Object.entries(RULES)) {
  const node = prepared(`parse-xml(\`\`[${stylesheetFor(select)}]\`\`)`)() as XNode;
  const stylesheet = compileStylesheet(node, {
    loader: { module: unavailable },
    run: new Run(host),
  });
  report(`A template: ${name}`, (source) => stylesheet.transform({ source, run: new Run(host) }));
}
