import { main } from './harness/main.ts';
import { xmlconf } from './xmlconf/suite.ts';

await main(xmlconf);
