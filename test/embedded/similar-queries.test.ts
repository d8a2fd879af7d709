import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ADMIN } from '../../lib/contract/permission.ts';
import { DEFAULT_LIMITS } from '../../lib/contract/settings.ts';
import { library } from '../../lib/modules/index.ts';
import { Processor } from '../../lib/processor/processor.ts';
import { QueryCache } from '../../lib/processor/queries/query-cache.ts';
import { Templates } from '../../lib/processor/queries/templates.ts';
import { seedFor } from '../support/seeds.ts';

const newProcessor = () => new Processor(library, DEFAULT_LIMITS, () => expect.fail('No files.'));

function answer(processor: Processor, query: string) {
  const limits = { timeoutSeconds: 5, memoryMegabytes: 256 };
  const evaluation = { source: { query }, bindings: {}, caller: ADMIN, ...limits };
  try {
    return processor.evaluate({ kind: 'evaluate', evaluation }).items;
  } catch (error) {
    return error.details ?? expect.fail(error.stack);
  }
}

/** `%C` is a comment, `%S` a string, `%N` a number; or so they look, wherever they stand. */
const SHARED = [
  'for $a in 0 to 3 for $b in 1 to 6 idiv $a where $a > %N return $b',
  '%C (%N + %N, %S || %S) %C',
  '(5, 6, 7)[. > %N], (%N to 3), - %N, 1 - %N',
  'declare variable $v := %S; declare function local:f($a) { $a idiv %N };\n%C local:f(7), $v',
  '%C xs:integer(%S),\r\n%C %N div %N',
  '<a>{ %C <c/>[@d = %S], %N }</a>',
  'map { %S: %N }(%S), [4, 5](%N), matches("a", %S), %N instance of xs:integer',
];
const NOT_SHARED = [
  '(for $x in (1, 2, 0) return 2 idiv $x)[%N]',
  '(for $x in (1, 2, 3, 0) return 2 idiv $x)[%N + 1]',
  '(for $x in (1, 2, 0) return 2 idiv $x)[position() <= %N]',
  '<a><b>1</b><b>1</b><b>x</b></a>/b[. = 1][%N]',
  'map { 1.5: 1 }?%N',
  '1 => %S()',
  'let score $s := "a" contains text "a" where $s > %N return $s',
  '<a>%C</a>',
  '<a b="{%S}"/>, -%N',
  '<a> %N %S </a>',
  '<a b=%S/>, <a b="%C"/>',
  '<!--%C-->, <?p %C?>, <a><![CDATA[%C]]></a>',
  '``[%C %N]``',
  '(# Q{u}p %C #) { 1 }, " %N %C"',
  '<a>"</a>, " %N ", \'%C\'',
  'declare namespace p = %S; namespace-uri(<p:a/>)',
  '%C try { %N idiv 0 } catch * { $err:line-number, $err:column-number }',
  '%C count(inspect:context()/variable), %N',
];
const FILLINGS = {
  C: ['(::)', '(: a :)', '(: "b\n\' :)', '(: 1 ( : ) :)', '(: (: c :) :)'],
  S: ['""', '"a"', "'12'", '"("', '"a""b"', '"&amp;"', "'{1}'", '"\t"'],
  N: ['0', '1', '2', '007', '1.50', '1e0', '12345678901234567890'],
};
const filled = (pattern: string, choices: number[]) => {
  let next = 0;
  return pattern.replace(/%([CSN])/g, (_, kind) => {
    const options = FILLINGS[kind];
    return options[choices[next++] % options.length];
  });
};

test.each([...SHARED, ...NOT_SHARED])(
  '%j answers as if no similar query had come before',
  (pattern) => {
    const choices = fc.array(fc.oneof(fc.nat(2), fc.nat(40)), { minLength: 8, maxLength: 8 });
    fc.assert(
      fc.property(fc.array(choices, { minLength: 6, maxLength: 6 }), (series) => {
        const processor = newProcessor();
        for (const query of series.map((each) => filled(pattern, each)))
          expect(answer(processor, query), query).toEqual(answer(newProcessor(), query));
      }),
      { numRuns: 12, seed: seedFor(21) },
    );
  },
);

test('queries share a compilation exactly where their comments and literals are such', () => {
  const queries = new QueryCache(library.catalogue);
  const shares = (pattern: string) => {
    const templates = new Templates();
    const [, second, third] = [0, 1, 2].map((choice) =>
      templates.fill({ text: filled(pattern, Array(8).fill(choice)) }, (recipe) =>
        queries.analyze(recipe, { modules: () => [] }),
      ),
    );
    return second !== undefined && second.recipe.text === third?.recipe.text;
  };
  expect([...SHARED, ...NOT_SHARED].filter(shares)).toEqual(SHARED);
});
