import { main } from '../../conformance/harness/main.ts';
import { PASSED } from '../../conformance/harness/suite.ts';

const cases = [
  { name: 'before', run: () => PASSED },
  { name: 'throws', run: () => JSON.parse('{') },
  { name: 'dies', run: () => process.exit(3) },
  { name: 'after', run: () => PASSED },
];

await main({ name: 'sample', sets: () => [{ name: 'set', load: () => cases }] });
