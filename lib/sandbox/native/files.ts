import { isModulePath } from '../../contract/paths.ts';
import type { XNode } from '../../xquery/tree/node.ts';
import type { ListedFile } from '../calls/files.ts';
import type { CallHost } from '../host-calls.ts';
import type { Versioned } from '../worker/file-cache.ts';
import type { Sources } from '../worker/sources.ts';
import type { Documents } from './documents.ts';

/** Where modules are looked for when an import names no location. */
const REPOSITORY = 'repo/';
const MODULE_DECLARATION = /\bmodule\s+namespace\s+[^\s=]+\s*=\s*(["'])\s*(.*?)\s*\1/g;

export interface FileCaches {
  documents: Documents;
  sources: Sources;
}

/** The file tree as one evaluation sees it: each file is looked at once, so it stays the same. */
export class FileView {
  /** With the version that was read, or undefined for a file that was missing. */
  readonly documents = new Map<string, Versioned<XNode> | undefined>();
  private readonly sources = new Map<string, string | undefined>();
  private readonly listings = new Map<string, ListedFile[]>();
  private readonly caches: FileCaches;

  constructor(caches: FileCaches) {
    this.caches = caches;
  }

  document(path: string, host: CallHost, listedEtag?: string): XNode | undefined {
    if (!this.documents.has(path)) {
      this.documents.set(path, this.caches.documents.get(path, host, listedEtag));
    }
    return this.documents.get(path)?.value;
  }

  source(path: string, host: CallHost, listedEtag?: string): string | undefined {
    if (!this.sources.has(path)) {
      this.sources.set(path, this.caches.sources.get(path, host, listedEtag)?.value);
    }
    return this.sources.get(path);
  }

  list(prefix: string, host: CallHost): ListedFile[] {
    let files = this.listings.get(prefix);
    if (files) return files;
    files = [];
    let cursor: string | undefined;
    do {
      const page = host('listFiles', { prefix, cursor });
      files.push(...page.files);
      cursor = page.cursor;
    } while (cursor);
    this.listings.set(prefix, files);
    return files;
  }

  /** The paths of the repository's modules that declare a namespace. */
  libraries(namespace: string, host: CallHost): string[] {
    const declares = (text = ''): boolean =>
      [...withoutComments(text).matchAll(MODULE_DECLARATION)]
        .filter(
          ({ index, input }) => !/\bimport\s+$/.test(input.slice(Math.max(0, index - 64), index)),
        )
        .some(([, , uri]) => uri === namespace);
    return this.list(REPOSITORY, host)
      .filter(({ path, etag }) => isModulePath(path) && declares(this.source(path, host, etag)))
      .map(({ path }) => path);
  }
}

/** The head of a module, where its declaration is: up to the second semicolon outside comments. */
function withoutComments(text: string): string {
  let [head, depth, semicolons] = ['', 0, 0];
  const tokens = /\(:|:\)|"[^"]*"|'[^']*'|[^]/y;
  const inComment = /\(:|:\)/g;
  for (let at = 0; semicolons < 2;) {
    const pattern = depth > 0 ? inComment : tokens;
    pattern.lastIndex = at;
    const token = pattern.exec(text)?.[0];
    if (token === undefined) break;
    at = pattern.lastIndex;
    if (token === '(:') depth++;
    else if (depth > 0) [depth, head] = [depth - 1, `${head} `];
    else head += token;
    if (token === ';') semicolons++;
  }
  return head;
}
