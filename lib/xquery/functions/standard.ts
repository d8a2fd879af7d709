import { aggregateFunctions } from './aggregate.ts';
import { booleanFunctions } from './boolean.ts';
import type { Builtin } from './builtin.ts';
import { dateTimeFunctions } from './date-time.ts';
import { formatFunctions } from './format.ts';
import { identifierFunctions } from './identifiers.ts';
import { nodeFunctions } from './nodes.ts';
import { mathFunctions } from './math.ts';
import { numericFunctions } from './numeric.ts';
import { qnameFunctions } from './qname.ts';
import { randomFunctions } from './random.ts';

/** XPath and XQuery Functions and Operators 3.1, one family a line. */
export const standardFunctions: readonly Builtin[] = [
  ...booleanFunctions,
  ...aggregateFunctions,
  ...dateTimeFunctions,
  ...formatFunctions,
  ...identifierFunctions,
  ...nodeFunctions,
  ...mathFunctions,
  ...numericFunctions,
  ...qnameFunctions,
  ...randomFunctions,
];
