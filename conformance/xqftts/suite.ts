import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Entry } from '../harness/catalog.ts';
import type { Suite, TestSet } from '../harness/suite.ts';
import { Scenario, type Sources } from './scenario.ts';

/** Groups nest. A set's name starts with that of its outermost group, such as `MinimalConformance`. */
function setsIn(parent: Entry, sources: Sources, outermost?: string): TestSet[] {
  return parent.children('test-group').flatMap((group) => {
    const name = group.required('name').replaceAll(' ', '');
    const cases = group.children('test-case').map((testCase) => ({
      name: testCase.required('name'),
      run: () => new Scenario(testCase, sources).run(),
    }));
    const set = { name: outermost ? `${outermost}-${name}` : name, load: () => cases };
    return [set, ...setsIn(group, sources, outermost ?? name)];
  });
}

/** W3C's test suite for XQuery and XPath Full Text. */
export const xqftts: Suite = {
  name: 'xqftts',
  sets(folder) {
    const catalog = Entry.read(pathToFileURL(join(folder, 'XQFTTSCatalog.xml')));
    const sources = catalog.children('sources').flatMap((each) => each.children());
    return setsIn(catalog, new Map(sources.map((source) => [source.required('ID'), source])));
  },
};
