import { main } from './harness/main.ts';
import { xqftts } from './xqftts/suite.ts';

await main(xqftts);
