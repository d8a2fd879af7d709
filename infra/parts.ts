import type { Functions } from './functions.ts';
import type { Gateway } from './gateway.ts';
import type { Monitoring } from './monitoring.ts';
import type { Storage } from './storage.ts';

/** What the construct's features build on. */
export interface Parts {
  storage: Storage;
  functions: Functions;
  gateway: Gateway;
  monitoring: Monitoring;
}
