/** An export of orders, each of about 1 kB, and the table that is made of it. */
import { closeSync, existsSync, openSync, renameSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { MEGABYTE } from '../../lib/contract/settings.ts';
import { Random } from '../data/random.ts';

const POOL_SIZE = 5000;
const ORDERS_PER_WRITE = 1000;

export const ROWS = '/export/order';

/** `iterparse.py` makes the same. */
export const COLUMNS = {
  id: 'xs:integer(@id)',
  status: 'string(@status)',
  currency: 'string(@currency)',
  placed: 'xs:dateTime(placed)',
  due: 'xs:date(due)',
  customer: 'string(customer/name)',
  email: 'string(customer/email)',
  street: 'string(address/street)',
  postcode: 'string(address/postcode)',
  city: 'string(address/city)',
  country: 'string(address/@country)',
  paid: 'xs:boolean(paid)',
  total: 'xs:decimal(total)',
  note: 'string(note)',
  lines: `array { lines/line ! map { 'sku': string(@sku), 'title': string(title),
      'quantity': xs:integer(quantity), 'price': xs:decimal(price) } }`,
};

/** Words are drawn from pools, because making each anew would take longer than the export. */
function orderMaker(): (id: number) => string {
  const random = new Random(20);
  const pooled = (make: () => string): (() => string) => {
    const pool = Array.from({ length: POOL_SIZE }, make);
    return () => random.pick(pool);
  };
  const word = pooled(() => random.word());
  const name = pooled(() => random.name());
  const moment = pooled(() => random.timestamp());
  const money = pooled(() => random.money(900));
  const title = pooled(() => random.words(2, 4));
  const note = pooled(() => random.words(4, 14) + random.pick(['', '', '', ' &amp; more']));
  const line = (): string => `
      <line sku="S-${random.below(1e6)}">
        <title>${title()}</title>
        <quantity>${1 + random.below(20)}</quantity>
        <price>${money()}</price>
      </line>`;
  return (id) => `
  <order id="${id}" status="${random.pick(['open', 'shipped', 'returned'])}" currency="${random.pick(['EUR', 'USD', 'GBP'])}">
    <placed>${moment()}Z</placed>
    <due>${moment().slice(0, 10)}</due>
    <customer>
      <name>${name()}</name>
      <email>${word()}${random.below(1000)}@example.com</email>
    </customer>
    <address country="${random.pick(['DE', 'FR', 'GB', 'US'])}">
      <street>${name()} ${1 + random.below(200)}</street>
      <postcode>${String(random.below(1e5)).padStart(5, '0')}</postcode>
      <city>${word()}</city>
    </address>
    <paid>${random.below(4) > 0}</paid>
    <total>${money()}</total>
    <note>${note()}</note>
    <lines>${random.repeat(1, 6, line)}
    </lines>
  </order>`;
}

/** The path of the file of this size in `folder`. It is generated unless it is there. */
export function ordersFile(folder: string, megabytes: number): string {
  const file = join(folder, `orders-${megabytes}.xml`);
  if (existsSync(file)) return file;
  const order = orderMaker();
  const unfinished = `${file}.unfinished`;
  const handle = openSync(unfinished, 'w');
  let size = writeSync(handle, '<?xml version="1.0" encoding="UTF-8"?>\n<export>');
  for (let id = 1; size < megabytes * MEGABYTE; id += ORDERS_PER_WRITE) {
    const orders = Array.from({ length: ORDERS_PER_WRITE }, (_, index) => order(id + index));
    size += writeSync(handle, orders.join(''));
  }
  writeSync(handle, '\n</export>\n');
  closeSync(handle);
  renameSync(unfinished, file);
  return file;
}
