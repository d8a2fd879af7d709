import * as z from 'zod';
import type { IndexRequest } from '../contract/indexes.ts';
import { badRequest } from '../contract/problem.ts';

export const FullTextSchema = z.strictObject({
  language: z.string().meta({ description: 'A tag such as "de", or a name; default "en"' }),
  stemming: z.boolean().meta({ description: 'Whether ft:search compares stems; default false' }),
  diacritics: z.boolean().meta({ description: 'Whether accents tell words apart; default false' }),
  case: z.boolean().meta({ description: 'Whether capitals tell words apart; default false' }),
});

export const IndexBody = z.strictObject({
  fullText: z
    .union([z.boolean(), FullTextSchema.partial()], {
      error: 'expected true, false, or an object of language, stemming, diacritics and case',
    })
    .optional()
    .meta({ description: 'Whether to index words as well as values' }),
  skipMalformed: z.boolean().optional().meta({
    description: 'Queries leave out the files that are not well-formed, instead of failing',
  }),
}) satisfies z.ZodType<IndexRequest>;

export async function checkLanguage({ fullText }: IndexRequest): Promise<void> {
  if (typeof fullText !== 'object' || fullText.language === undefined) return;
  const { languageCode, languageNames } = await import('../xquery/text.ts');
  if (languageCode(fullText.language) !== undefined) return;
  const name = JSON.stringify(fullText.language.slice(0, 200));
  throw badRequest(
    `The language ${name} is unknown. Give the tag or the name of one of these: ${languageNames().join(', ')}.`,
  );
}
