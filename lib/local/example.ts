import type { FileStore } from '../storage/file-store.ts';

const FILES = {
  'shop.xml': `<shop>
  <item id="1" category="tea"><name>Sencha</name><price>7.50</price></item>
  <item id="2" category="tea"><name>Assam</name><price>5.25</price></item>
  <item id="3" category="ware"><name>Teapot</name><price>24.00</price></item>
</shop>
`,
  'cheap.xq': `(: The names of the items that cost less than $limit, cheapest first. :)
declare variable $limit as xs:decimal external := 10;

for $item in doc('shop.xml')/shop/item[price < $limit]
order by xs:decimal($item/price)
return string($item/name)
`,
};

/** Gives a newcomer something to query. */
export async function addExample(files: FileStore): Promise<void> {
  for (const [path, text] of Object.entries(FILES)) await files.write(path, Buffer.from(text));
}
