/**
 * Lets queries that differ only in comments and literals share one compilation. Once a gap of an
 * outline has been seen to vary, a template stands for the text: it has a fixed comment or a
 * variable in that place.
 */
import { Problem } from '../../contract/problem.ts';
import { XQueryError } from '../../xquery/errors.ts';
import { BoundedCache } from '../../xquery/running.ts';
import type { Program } from '../../xquery/syntax.ts';
import { detached, type Value } from '../../xquery/values.ts';
import { type Gap, outlineOf, valueOfLiteral } from './outline.ts';
import type { Recipe } from './query-cache.ts';
import { allowsStandIns } from './stand-ins.ts';

const LONGEST_TEXT = 32 * 1024;
/** In characters of source. */
const CAPACITY = 400_000;
const WEIGHT_OF_ANY_OUTLINE = 200;
const VARIABLE = 'xqless.literal.';

/** It is a syntax error wherever a comment cannot stand, so a template that compiles has comments there. */
const STRICT_COMMENT = '(:&< --> &< ?> &< ]]> &< #) &< ]`` &< :)';

interface Template {
  text: string;
  declared: NonNullable<Recipe['declared']>;
}

interface Known {
  /** What the first text of the outline had in each gap. */
  first: string[];
  /** The gaps that the template leaves open, and those that it cannot. */
  open: Set<number>;
  refused: Set<number>;
  template?: Template;
}

/** A template, and what makes it a certain query. */
export interface Filled {
  recipe: Recipe;
  literals: [key: string, value: Value][];
  /** Gives a problem the places that it has in the query's own text. */
  relocate: (error: unknown) => unknown;
}

function standIn({ kind }: Gap, index: number): string {
  return kind === 'comment' ? STRICT_COMMENT : ` $${VARIABLE}${index} `;
}

function templateOf(text: string, gaps: readonly Gap[], open: ReadonlySet<number>): Template {
  const declared: Template['declared'][number][] = [];
  let [written, copied] = ['', 0];
  for (const [index, gap] of gaps.entries()) {
    if (!open.has(index)) continue;
    written += text.slice(copied, gap.start) + standIn(gap, index);
    copied = gap.start + gap.text.length;
    if (gap.kind !== 'comment') declared.push({ uri: '', local: VARIABLE + index, type: gap.kind });
  }
  return { text: written + text.slice(copied), declared };
}

interface Place {
  line?: number;
  column?: number;
  module?: string;
}

function relocated<Own extends Place>(
  place: Own,
  template: string,
  text: string,
  open: ReadonlySet<number>,
): Own {
  const { line, column = 1, module } = place;
  if (line === undefined || module !== undefined) return place;
  const before = template.split('\n').slice(0, line - 1);
  let offset = before.reduce((sum, { length }) => sum + length + 1, column - 1);
  for (const [index, gap] of outlineOf(text).gaps.entries()) {
    if (!open.has(index) || offset <= gap.start) continue;
    const { length } = standIn(gap, index);
    offset = offset < gap.start + length ? gap.start : offset - length + gap.text.length;
  }
  const lines = text.slice(0, offset).split('\n');
  return { ...place, line: lines.length, column: lines[lines.length - 1].length + 1 };
}

export class Templates {
  readonly #outlines = new BoundedCache<Known>(CAPACITY);

  /** Undefined if the query is to be compiled as it is. `analyze` is called when a template is new. */
  fill(recipe: Recipe, analyze: (recipe: Recipe) => Program): Filled | undefined {
    const given = recipe.text;
    if (given.length > LONGEST_TEXT || given.includes('\0') || given.includes(VARIABLE))
      return undefined;
    const text = given.includes('\r') ? given.replace(/\r\n?/g, '\n') : given;
    const { key: outline, gaps } = outlineOf(text);
    if (gaps.length === 0) return undefined;
    // XQuery 3.1 allows a variable in fewer places.
    const key = recipe.strict ? `\0!${outline}` : outline;
    const known = this.#outlines.get(key);
    if (!known) {
      const first = gaps.map((gap) => detached(gap.text));
      const weight = WEIGHT_OF_ANY_OUTLINE + text.length;
      this.#outlines.set(key, { first, open: new Set(), refused: new Set() }, weight);
      return undefined;
    }
    const recipeOf = ({ text, declared }: Template): Recipe => ({
      ...recipe,
      text,
      declared: declared.length === 0 ? recipe.declared : [...(recipe.declared ?? []), ...declared],
    });
    const fresh = [...gaps.keys()].filter(
      (index) => gaps[index].text !== known.first[index] && !known.open.has(index),
    );
    if (fresh.some((index) => known.refused.has(index))) return undefined;
    if (fresh.length > 0) {
      const open = new Set([...known.open, ...fresh]);
      const template = templateOf(text, gaps, open);
      const standIns = new Set(template.declared.map(({ local }) => local));
      if (!holds(() => allowsStandIns(analyze(recipeOf(template)), standIns))) {
        for (const index of fresh) known.refused.add(index);
        return undefined;
      }
      Object.assign(known, { open, template });
    }
    const { template, open } = known;
    if (!template) return undefined;
    const literals = gaps.flatMap(({ kind, text }, index): Filled['literals'] =>
      kind !== 'comment' && open.has(index)
        ? [[`Q{}${VARIABLE}${index}`, valueOfLiteral(kind, text)]]
        : [],
    );
    const move = <Own extends Place>(place: Own): Own =>
      relocated(place, template.text, text, open);
    const relocate = (error: unknown): unknown => {
      if (!(error instanceof Problem)) return error;
      const { details } = error;
      return new Problem({
        ...move(details),
        ...(details.stack && { stack: details.stack.map(move) }),
      });
    };
    return { recipe: recipeOf(template), literals, relocate };
  }
}

/** The query's own compilation then reports the error, if it has one too. */
function holds(check: () => boolean): boolean {
  try {
    return check();
  } catch (error) {
    if (error instanceof XQueryError) return false;
    throw error;
  }
}
