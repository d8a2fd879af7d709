import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Entry } from '../harness/catalog.ts';
import type { Outcome, Suite, TestSet } from '../harness/suite.ts';
import { inputsOf, Scenario } from './scenario.ts';

/** The optional features that the engine claims. */
const CLAIMS = ['revalidation:skip', 'full-axis'];

type Sources = ReadonlyMap<string, Entry>;

function unmetReason(group: Entry): string | undefined {
  const features = group
    .children('GroupInfo')
    .flatMap((info) => info.children('depends-on'))
    .flatMap((dependency) => dependency.children('feature'));
  for (const feature of features) {
    const isWanted = feature.attribute('supported') !== 'false';
    if (CLAIMS.includes(feature.text) === isWanted) continue;
    return `needs ${isWanted ? '' : 'the absence of '}${feature.text}`;
  }
  return undefined;
}

function runCase(testCase: Entry, sources: Sources, unmet: string | undefined): Outcome {
  const isValidated = testCase
    .children('state')
    .flatMap(inputsOf)
    .some(({ text }) => sources.get(text)?.attribute('schema'));
  const reason = unmet ?? (isValidated && 'declares a source that is validated by a schema');
  return reason ? { status: 'notApplicable', reason } : new Scenario(testCase, sources).run();
}

/** Groups nest, and pass their dependencies down. */
function setsIn(parent: Entry, sources: Sources, inherited?: string): TestSet[] {
  return parent.children('test-group').flatMap((group) => {
    const unmet = inherited ?? unmetReason(group);
    const cases = group.children('test-case').map((testCase) => ({
      name: testCase.required('name'),
      run: () => runCase(testCase, sources, unmet),
    }));
    const set = { name: group.required('name').replaceAll(' ', ''), load: () => cases };
    return [set, ...setsIn(group, sources, unmet)];
  });
}

/** W3C's test suite for the XQuery Update Facility. */
export const xquts: Suite = {
  name: 'xquts',
  sets(folder) {
    const catalog = Entry.read(pathToFileURL(join(folder, 'XQUTSCatalog.xml')));
    const sources = catalog.children('sources').flatMap((each) => each.children('source'));
    return setsIn(catalog, new Map(sources.map((source) => [source.required('ID'), source])));
  },
};
