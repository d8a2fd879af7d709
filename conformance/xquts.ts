import { main } from './harness/main.ts';
import { xquts } from './xquts/suite.ts';

await main(xquts);
