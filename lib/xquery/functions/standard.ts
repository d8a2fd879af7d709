import { booleanFunctions } from './boolean.ts';
import type { Builtin } from './builtin.ts';

/** XPath and XQuery Functions and Operators 3.1, one family a line. */
export const standardFunctions: readonly Builtin[] = [...booleanFunctions];
