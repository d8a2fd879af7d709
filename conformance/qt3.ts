import { main } from './harness/main.ts';
import { qt3 } from './qt3/suite.ts';

await main(qt3);
