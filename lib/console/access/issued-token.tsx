import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useCopy } from '../ui/copy.ts';
import { MODIFIER } from '../ui/shortcut.ts';

export function IssuedToken({ name, token }: { name: string; token: string }): VNode {
  const secret = useRef<HTMLElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => button.current!.focus(), []);
  const { copy, outcome } = useCopy(token, secret);
  return (
    <div class="notice success" role="status">
      <p>
        Copy the token of {name} now. It is not shown again.
        <code ref={secret} class="secret">
          {token}
        </code>
        {outcome === 'refused' && `The browser refused to copy it. Press ${MODIFIER}+C.`}
      </p>
      <button ref={button} onClick={copy}>
        {outcome === 'copied' ? 'Copied' : 'Copy'}
      </button>
    </div>
  );
}
