import { existsSync, readFileSync } from 'node:fs';
import { XQueryError } from '../../lib/xquery/errors.ts';
import { compile, standardCatalogue } from '../../lib/xquery/index.ts';
import { decodeQuery, parseXml } from '../../lib/xquery/parsing.ts';
import { type Host, Run } from '../../lib/xquery/running.ts';
import { serialize } from '../../lib/xquery/serializing.ts';
import type { XNode } from '../../lib/xquery/trees.ts';
import { QName, type Value } from '../../lib/xquery/values.ts';
import { attempt, describeError, judgeError } from '../harness/attempt.ts';
import { isSameXml } from '../harness/canonical-xml.ts';
import type { Entry } from '../harness/catalog.ts';
import { failed, type Outcome, PASSED } from '../harness/suite.ts';

export type Sources = ReadonlyMap<string, Entry>;

const PLAIN_XML = { method: 'xml', indent: 'no', 'omit-xml-declaration': 'yes' };

const fileOf = (source: Entry): URL => new URL(source.required('FileName'), source.base);

/** The suite's results are indented by hand, each in its own way. */
function withoutLayout(xml: string): string {
  return xml
    .replace(/^<\?xml [^>]*>/, '')
    .replace(/\s+/g, ' ')
    .replace(/ ?(<[^>]*>) ?/g, '$1')
    .trim();
}

/** One case, and the stop words and thesauri that its query may name. */
export class Scenario implements Host {
  readonly #testCase: Entry;
  readonly #sources: Sources;

  constructor(testCase: Entry, sources: Sources) {
    this.#testCase = testCase;
    this.#sources = sources;
  }

  resource(uri: string): { bytes: Uint8Array } | undefined {
    const source = [...this.#sources.values()].find((each) => each.attribute('uri') === uri);
    return source && existsSync(fileOf(source))
      ? { bytes: readFileSync(fileOf(source)) }
      : undefined;
  }

  document(uri: string): XNode | undefined {
    const file = this.resource(uri);
    return file && parseXml(file.bytes, { uri });
  }

  collection(): undefined {}
  uriCollection(): undefined {}
  trace(): void {}

  run(): Outcome {
    const codes = this.#testCase.children('expected-error').map(({ text }) => text.trim());
    const outputs = this.#testCase.children('output-file');
    const result = attempt(() => this.#evaluate());
    if (result instanceof XQueryError) {
      return codes.length > 0
        ? judgeError(result, codes)
        : failed(`raised ${describeError(result)}`);
    }
    if (outputs.length === 0) return failed(`expected ${codes.join(' or ')}, gave ${result}`);
    const comparisons = outputs.map((output) => output.required('compare'));
    if (comparisons.includes('Ignore')) return PASSED;
    const files = outputs.map(({ text }) => this.#file('ExpectedTestResults', text));
    const expected = files
      .filter((file) => existsSync(file))
      .map((file) => withoutLayout(readFileSync(file, 'utf8')));
    const actual = withoutLayout(result);
    if (expected.some((xml) => isSameXml(actual, xml, {}))) return PASSED;
    if (comparisons.includes('Inspect'))
      return { status: 'notApplicable', reason: 'has a result that a person must inspect' };
    if (expected.length === 0) return { status: 'absent' };
    return failed(`expected ${expected[0].slice(0, 200)}, gave ${actual}`);
  }

  #file(folder: string, name: string): URL {
    return new URL(`${folder}/${this.#testCase.required('FilePath')}${name}`, this.#testCase.base);
  }

  #read(input: Entry): XNode {
    const source = this.#sources.get(input.text);
    if (!source) throw new Error(`The catalog has no source ${input.text}.`);
    const file = fileOf(source);
    return parseXml(readFileSync(file), { uri: file.href });
  }

  #evaluate(): string {
    const testCase = this.#testCase;
    const name = testCase.children('query')[0].required('name');
    const file = this.#file('Queries/XQuery', `${name}.xq`);
    const variables = new Map<string, Value>();
    for (const input of testCase.children('input-file'))
      variables.set(new QName('', input.required('variable')).expanded, this.#read(input));
    const [contextItem] = testCase.children('contextItem').map((input) => this.#read(input));
    const options = { catalogue: standardCatalogue, baseUri: file.href, strict: true };
    const query = compile(decodeQuery(readFileSync(file)), options);
    return serialize(query.evaluate({ run: new Run(this), variables, contextItem }), PLAIN_XML);
  }
}
