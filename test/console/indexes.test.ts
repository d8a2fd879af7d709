import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasBrowser, useConsole } from '../support/console.ts';

describe.skipIf(!hasBrowser)('indexes in the console', () => {
  const ui = useConsole();

  test('one is created on its folder, shown beside a query, and removed', async () => {
    for (const n of [1, 2, 3]) await ui.client.files.put(`books/${n}.xml`, `<book n="${n}"/>`);
    writeFileSync(join(ui.server.data, 'files/books/torn.xml'), '<book>');
    await ui.open('files/books/');
    await ui.click('Create index');
    await ui.page.getByLabel('Index words too').check();
    await ui.page.getByLabel('Language').fill('Elvish');
    await ui.page.getByLabel('leave out malformed files').check();
    await ui.click('Create');
    await ui.sees('The language "Elvish" is unknown');
    await ui.page.getByLabel('Language').fill('de');
    await ui.click('Create');
    await ui.sees('Ready');
    await ui.sees(/3 documents · .* · values and words \(de\)/);
    await ui.page.getByText('1 malformed file, which queries leave out').click();
    await ui.sees('books/torn.xml');

    await ui.open('query');
    await ui.run('collection("books")/book[@n = "2"]');
    await ui.sees(/\d storage requests?, .* · index of books \(3 documents\): \d candidates?/);

    await ui.open('files/books/');
    await ui.confirm('Remove', 'the index of books');
    await ui.sees('This folder has no index');
    expect(await Array.fromAsync(ui.client.indexes.list())).toEqual([]);
  });
});
