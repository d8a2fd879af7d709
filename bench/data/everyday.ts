import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from './random.ts';

const CUSTOMERS = 2000;
const PRODUCTS = 500;
const ORDERS = 10_000;
const INVOICES = 1000;
const COUNTRIES = ['AT', 'BE', 'CH', 'DE', 'DK', 'ES', 'FR', 'GB', 'IT', 'NL', 'PL', 'US'];
const STATES = ['open', 'paid', 'paid', 'paid', 'shipped', 'shipped', 'cancelled'];

/** At scale 1 it has 3.6 MB. */
export function shop(random: Random, scale = 1): string {
  const [customers, products, orders] = [CUSTOMERS, PRODUCTS, ORDERS].map((count) =>
    Math.round(count * scale),
  );
  const customer = (id: number): string => `
    <customer id="c${id}" country="${random.pick(COUNTRIES)}">
      <name>${random.name()}</name>
      <email>${random.word()}.${id}@${random.word()}.example</email>
    </customer>`;
  const product = (id: number): string => `
    <product sku="p${id}" category="k${random.below(25)}">
      <title>${random.words(2, 5)}</title>
    </product>`;
  const line = (): string => `
      <line sku="p${random.below(products)}" quantity="${1 + random.below(9)}" price="${random.money(300)}"/>`;
  const order = (id: number): string => `
    <order id="o${id}" customer="c${random.below(customers)}" state="${random.pick(STATES)}">
      <placed>${random.timestamp()}${random.pick(['Z', '+01:00', '-05:00'])}</placed>
      <terms>P${random.pick([7, 14, 30, 60])}D</terms>${random.repeat(1, 6, line)}
    </order>`;
  return `<shop>
  <customers>${random.repeat(customers, customers, customer)}</customers>
  <products>${random.repeat(products, products, product)}</products>
  <orders>${random.repeat(orders, orders, order)}</orders>
</shop>`;
}

function manual(random: Random): string {
  let sections = 0;
  const phrase = (): string => {
    const words = random.words(1, 3);
    const link = `<link to="s${random.below(sections)}">${words}</link>`;
    const markup = random.pick([`<em>${words}</em>`, `<code>${words}</code>`, link, words]);
    return `${random.words(4, 14)} ${markup}${random.pick(['.', ',', ''])}`;
  };
  const paragraph = (): string => `<para>${random.repeat(1, 5, phrase, ' ')}</para>\n`;
  const block = (): string => {
    const kind = random.below(8);
    if (kind === 0)
      return `<list>${random.repeat(2, 5, () => `<item>${phrase()}</item>`)}</list>\n`;
    return kind === 1 ? `<heading>${random.words(2, 4)}</heading>\n` : paragraph();
  };
  const section = (depth: number): string =>
    `<section id="s${sections++}"><title>${random.name()}</title>\n${random.repeat(3, 14, block)}` +
    `${depth < 4 ? random.repeat(1, 4, () => section(depth + 1)) : ''}</section>\n`;
  return `<manual>\n${random.repeat(40, 40, () => section(1))}</manual>`;
}

function feed(random: Random): string {
  const request = (): string =>
    `10.${random.below(4)}.${random.below(256)}.${random.below(256)} [${random.timestamp()}] ` +
    `"${random.pick(['GET', 'GET', 'POST'])} /${random.pick(STATES)}/${random.word()}" ` +
    `${random.pick([200, 200, 200, 304, 404, 500])} ${random.below(50_000)}`;
  const event = (id: number): string =>
    JSON.stringify({
      id,
      user: { name: random.name(), country: random.pick(COUNTRIES) },
      amount: random.below(10_000),
      tags: random.words(1, 4).split(' '),
      confirmed: random.below(3) > 0,
    });
  return `<feed>
<log>${random.repeat(20_000, 20_000, request, '\n')}</log>
<json>[${random.repeat(10_000, 10_000, event, ',\n')}]</json>
</feed>`;
}

function invoice(random: Random, number: number): string {
  const line = (): string => `
  <line tax="${random.pick(['0.07', '0.19'])}">
    <text>${random.words(2, 6)}</text>
    <amount>${random.money(900)}</amount>
  </line>`;
  return `<invoice xmlns="urn:example:invoice" number="${number}">
  <issued>${random.timestamp().slice(0, 10)}</issued>
  <supplier id="v${random.below(40)}">${random.name()}</supplier>${random.repeat(2, 12, line)}
</invoice>`;
}

function single(make: (random: Random) => string): (path: string) => void {
  return (path) => writeFileSync(path, make(new Random(1)));
}

function writeInvoices(folder: string): void {
  const random = new Random(1);
  mkdirSync(folder);
  for (let number = 1; number <= INVOICES; number++) {
    writeFileSync(join(folder, `${number}.xml`), invoice(random, number));
  }
}

/** What the queries in each folder of `bench/everyday` and `bench/unseen` read. */
export const EVERYDAY_DATA = [
  { folder: 'shop', file: 'shop.xml', write: single(shop) },
  { folder: 'manual', file: 'manual.xml', write: single(manual) },
  { folder: 'feed', file: 'feed.xml', write: single(feed) },
  { folder: 'invoices', file: 'invoices', write: writeInvoices },
  { folder: 'none', file: 'none.xml', write: single(() => '<none/>') },
];
