import { describe, expect, test } from 'vitest';
import { hasBrowser, useConsole } from '../support/console.ts';

const ORDERS = `<export><order id="1"><zip>01067</zip><total>7.50</total></order>
  <order id="2"><zip>75001</zip><total>n/a</total></order>
  <order id="3"><zip>10115</zip><total>2</total></order></export>`;

describe.skipIf(!hasBrowser)('exports in the console', () => {
  const ui = useConsole();

  test('a file is previewed, exported with edited columns, and mended in the job form', async () => {
    await ui.client.files.put('orders.xml', ORDERS);
    await ui.open('file/orders.xml');
    await ui.click('Export…');
    await ui.page.getByRole('cell', { name: '01067' }).waitFor();
    expect(await ui.editor('Records').inputValue()).toBe('/export/order');

    await ui.editor('Name of column 2').fill('postcode');
    await ui.page.getByRole('columnheader', { name: 'postcode' }).waitFor();
    await ui.editor('Expression of column 3').fill('xs:decimal(total)');
    await ui.page.getByRole('combobox', { name: 'Format' }).selectOption('JSON Lines');
    await ui.editor('Partition by').fill('id');
    await ui.click('Start the export');
    await ui.sees('Record 2 of orders.xml, at byte 68');

    await ui.page.getByText('Edit', { exact: true }).click();
    await ui.editor('Expression of column 3').fill('total[. != "n/a"] ! xs:decimal(.)');
    await ui.click('Save job');
    await ui.click('Run now');
    await ui.sees('CREATE EXTERNAL TABLE');
    const written = ui.page.getByLabel('Written files').getByRole('link');
    const paths = await written.allTextContents();
    expect(paths).toEqual([1, 2, 3].map((id) => expect.stringContaining(`orders/id=${id}/part-`)));
    const { bytes } = await ui.client.files.get(paths[0]);
    expect(JSON.parse(new TextDecoder().decode(bytes))).toEqual({ postcode: '01067', total: 7.5 });
  });
});
