// Runs the local server on a data folder, prints its URL, and stops when its input ends.
import { once } from 'node:events';
import { startServer } from '../../lib/local/server.ts';

const log = { info() {}, warn: console.error, error: console.error };
const server = await startServer({ data: process.argv[2], log });
console.log(server.url);
await once(process.stdin.resume(), 'end');
await server.close();
