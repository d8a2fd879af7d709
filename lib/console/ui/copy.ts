import type { RefObject } from 'preact';
import { useState } from 'preact/hooks';

export interface Copying {
  copy: () => void;
  /** After a refusal the text is selected, for the user to copy. */
  outcome?: 'copied' | 'refused';
}

export function useCopy(text: string, shown: RefObject<HTMLElement | null>): Copying {
  const [outcome, setOutcome] = useState<Copying['outcome']>();
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('copied');
    } catch {
      // A page that is not served over HTTPS has no clipboard.
      getSelection()?.selectAllChildren(shown.current!);
      setOutcome('refused');
    }
  }
  return { copy: () => void copy(), outcome };
}
