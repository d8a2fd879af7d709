import type { Tree } from '../values/tree.ts';
import type { Host } from './host.ts';

function counted(count: number, noun: string): string[] {
  return count === 0 ? [] : [`${count} ${noun}${count === 1 ? '' : 's'}`];
}

/** Tells what the parser has guessed or dropped in a document. */
export function warnOfReading(
  host: Pick<Host, 'warn'>,
  { tree }: { tree: Pick<Tree, 'info'> },
): void {
  const { guessedEntity: guess, repairs, documentUri = 'The XML' } = tree.info;
  if (guess) {
    // It names the DTD and not the document, so that a whole collection gives few warnings.
    const detail = `References such as ${guess.reference} were read as HTML's characters, because ${guess.systemId} is not stored. Store it, or declare them in the DOCTYPE.`;
    host.warn?.({ code: 'xqless:entity', detail });
  }
  if (repairs) {
    const dropped = [
      ...counted(repairs.characters, 'forbidden character'),
      ...counted(repairs.blankLines, 'leading blank line'),
    ];
    const detail = `${documentUri} was read without ${dropped.join(' and ')}.`;
    host.warn?.({ code: 'xqless:repaired', detail });
  }
}
