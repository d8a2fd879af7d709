import { join } from 'node:path';
import type { Evaluation } from '../../lib/contract/evaluation.ts';
import { ADMIN } from '../../lib/contract/permission.ts';
import { readSettings } from '../../lib/contract/settings.ts';
import { Sandbox } from '../../lib/sandbox/host/sandbox.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { Network, type Traffic } from '../indexes/network.ts';
import { atMost, figure, type Section } from '../report/section.ts';
import { withFolder } from '../with-folder.ts';

const WARM_UPS = 3;
const RUNS = 10;
const ANSWER = 'Ada: 24';

/** One of the three imports is imported by another. */
const FILES = {
  'main.xq': `import module namespace names = 'urn:names' at 'names.xqm';
    import module namespace prices = 'urn:prices' at 'prices.xqm';
    names:of(doc('customer.xml')) || ': ' || prices:total(doc('order.xml'))`,
  'names.xqm': `module namespace names = 'urn:names';
    declare function names:of($customer) { string($customer//name) };`,
  'prices.xqm': `module namespace prices = 'urn:prices';
    import module namespace tax = 'urn:tax' at 'tax.xqm';
    declare function prices:total($order) { tax:add(sum($order//@price ! xs:decimal(.))) };`,
  'tax.xqm': `module namespace tax = 'urn:tax';
    declare function tax:add($net) { $net * 1.2 };`,
  'customer.xml': '<customer><name>Ada</name></customer>',
  'order.xml': '<order><line price="5"/><line price="15"/></order>',
};

/** What a warm invoke asks of stores that are as far away as S3. */
export function measureTrips(): Promise<Section> {
  return withFolder(async (data) => {
    const settings = readSettings();
    const network = new Network();
    const [files, internal] = ['files', 'internal'].map((name) =>
      network.store(new FolderStore(join(data, name))),
    );
    for (const [path, text] of Object.entries(FILES)) await files.write(path, Buffer.from(text));
    const log = { info() {}, warn: console.error, error: console.error };
    const sandbox = new Sandbox({ settings, log, services: { files, internal } });
    const evaluation: Evaluation = {
      source: { uri: 'main.xq' },
      bindings: {},
      caller: ADMIN,
      timeoutSeconds: settings.jobSeconds,
      memoryMegabytes: settings.memoryMegabytes,
      output: {},
    };
    const traffic: Traffic[] = [];
    try {
      while (traffic.length < WARM_UPS + RUNS) {
        const { body } = await sandbox.run({ kind: 'evaluate', evaluation });
        const answer = new TextDecoder().decode(body);
        if (answer !== ANSWER) throw new Error(`The module gave "${answer}", not "${ANSWER}".`);
        traffic.push(network.take());
      }
    } finally {
      await sandbox.close();
    }
    const [roundTrips, requests] = (['roundTrips', 'requests'] as const).map((name) =>
      Math.max(...traffic.slice(WARM_UPS).map((each) => each[name])),
    );
    const title = 'A warm invoke of a module with three imports and two documents';
    return {
      title,
      rows: [
        ['Storage requests', 'Round trips in sequence'],
        [figure(requests), figure(roundTrips)],
      ],
      verdicts: [atMost(`${title}: storage round trips in sequence`, roundTrips, 1)],
      faults: [],
    };
  });
}
