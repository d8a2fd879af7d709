import type { MatchOptions } from '../context/selection.ts';
import type { Site, StaticContext } from '../context/static-context.ts';
import { XQueryError } from '../values/errors.ts';
import { NS } from '../values/namespaces.ts';
import { adviceOnUpdate, notStandard, unsettled } from './advice.ts';
import type { OptionDeclaration } from './module.ts';
import { Scanner, staticError } from './scanner.ts';

const MAX_NESTING = 500;

export type NamespaceBinding = [prefix: string, uri: string];

/** A scanner with the state that the grammar's rules share while they read one module. */
export class Reader extends Scanner {
  defaultFunctionNamespace: string = NS.fn;
  preserveBoundarySpace = false;
  emptyGreatest = false;
  /** From `declare ft-option`. */
  matchOptions: MatchOptions | undefined;
  /** What the direct constructors around the current position declare. */
  constructorNamespaces: NamespaceBinding[] = [];
  /** What each start tag declares, by its offset, once it has been looked through. */
  readonly tagDeclarations = new Map<number, NamespaceBinding[]>();
  readonly lastXmlnsOffset = this.text.lastIndexOf('xmlns');
  /** Set while text is read only to find its end, when prefixes may be unknown yet. */
  isSkimming = false;
  readonly pragmas: Omit<OptionDeclaration, 'value'>[] = [];
  /** The first keyword of an update that lacks its "node", as in SQL Server. */
  bareUpdate: string | undefined;
  /** If it is set, it takes every error that is reported, and `finish` raises none of them. */
  collected: XQueryError[] | undefined;
  #firstError: XQueryError | undefined;
  #depth = 0;

  /** Whether a further `report` would be heard. */
  get isReporting(): boolean {
    return !this.isSkimming && !this.#firstError;
  }

  /** Such a keyword is read as a name, and the error comes some way after it. */
  override fail(description: string, offset = this.offset): never {
    const bareUpdate = this.scope.xslt ? undefined : this.bareUpdate;
    return super.fail(description + (bareUpdate ? adviceOnUpdate(bareUpdate) : ''), offset);
  }

  /** Every rule for a form beyond XQuery 3.1 and the Update Facility calls this. */
  extension(what: string, offset = this.offset): void {
    this.beyondXPath(what, offset);
    if (this.scope.strict) super.fail(notStandard(what), offset);
  }

  /** Every rule for a form that XQuery has and XPath lacks calls this. */
  beyondXPath(what: string, offset = this.offset): void {
    if (this.scope.xslt) super.fail(`${what} is not part of XPath 3.1.`, offset);
  }

  /** For the forms of XQuery 4.0 that still change from draft to draft. */
  unsettled(what: string): never {
    return super.fail(unsettled(what));
  }

  /** Whether `read` succeeds here and gives true. Consumes and reports nothing. */
  looksLike(read: () => boolean): boolean {
    const { offset, isSkimming } = this;
    const depth = this.#depth;
    this.isSkimming = true;
    try {
      return read();
    } catch (error) {
      if (error instanceof XQueryError) return false;
      throw error;
    } finally {
      this.offset = offset;
      this.isSkimming = isSkimming;
      this.#depth = depth;
    }
  }

  /** Reads again, from `offset`, what has been read without an error. */
  again<Result>(offset: number, read: () => Result): Result {
    const { length } = this.pragmas;
    this.offset = offset;
    const result = read();
    this.pragmas.length = length;
    return result;
  }

  /** Notes a static error and reads on, because a syntax error further down takes precedence. */
  report(code: string, description: string, at: Site): void {
    if (!this.isReporting) return;
    if (this.collected) this.collected.push(staticError(code, description, at));
    else this.#firstError = staticError(code, description, at);
  }

  /** Goes on at a declaration after a syntax error, with nothing left of the rules that it ended. */
  resume(offset: number, scope: StaticContext): void {
    this.offset = offset;
    this.scope = scope;
    this.constructorNamespaces = [];
    this.isSkimming = false;
    this.bareUpdate = undefined;
    this.#depth = 0;
  }

  finish(): void {
    if (this.peek() !== '') this.failExpecting('an operator or the end of the query');
    if (this.#firstError) throw this.#firstError;
  }

  /** Every rule that can contain itself calls this first, and `leave` last. */
  enter(): void {
    if (this.#depth++ > MAX_NESTING) {
      const description = `The query is nested more than ${MAX_NESTING} levels deep.`;
      throw staticError('XPDY0130', description, { scope: this.scope, offset: this.offset });
    }
  }

  leave(): void {
    this.#depth--;
  }
}
