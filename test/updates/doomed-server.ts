/** A server that kills its own process just after the nth write or delete that an update makes. */
import { startServer } from '../../lib/local/server.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { quietLog } from '../support/server.ts';

const [data, nth] = process.argv.slice(2);
const server = await startServer({ data, log: quietLog });

let remaining = Number(nth);
// Writes take turns, or the next could land before the kill.
let previous: Promise<unknown> = Promise.resolve();
for (const method of ['write', 'delete']) {
  const original = FolderStore.prototype[method];
  FolderStore.prototype[method] = function (path, ...rest) {
    const turn = previous.then(async () => {
      const result = await original.call(this, path, ...rest);
      if (/^(bank|updates)\//.test(path) && --remaining === 0) process.kill(process.pid, 'SIGKILL');
      return result;
    });
    previous = turn.catch(() => undefined);
    return turn;
  };
}
process.send(server.url);
process.on('disconnect', () => void server.close().then(() => process.exit()));
