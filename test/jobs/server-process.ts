// A server in a process of its own, for tests to kill. Prints its URL.
import { startServer } from '../../lib/local/server.ts';
import { quietLog } from '../support/server.ts';

const server = await startServer({ data: process.argv[2], log: quietLog });
console.log(server.url);
