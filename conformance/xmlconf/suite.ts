import { failed, type Outcome, PASSED, type Suite } from '../harness/suite.ts';
import { casesIn, listsIn, type XmlCase } from './catalog.ts';
import { judge } from './judge.ts';

function outcomeOf(test: XmlCase): Outcome {
  if (test.notApplicable) return { status: 'notApplicable', reason: test.notApplicable };
  const fault = judge(test);
  return fault === undefined ? PASSED : failed(fault);
}

/** For a namespace-aware, non-validating XML 1.0 fifth-edition parser that reads no external entities. */
export const xmlconf: Suite = {
  name: 'xmlconf',
  sets: (folder) =>
    listsIn(folder).map(({ name, list }) => ({
      name,
      load: () =>
        casesIn(folder, list).map((test) => ({ name: test.id, run: () => outcomeOf(test) })),
    })),
};
