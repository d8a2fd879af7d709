import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';

interface ConfirmProps {
  verb: string;
  subject: string;
  onConfirm: () => void;
}

/** A button for what cannot be undone. */
export function ConfirmButton({ verb, subject, onConfirm }: ConfirmProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  const confirm = (): void => {
    close();
    onConfirm();
  };
  return (
    <>
      <button
        class="quiet"
        aria-label={`${verb} ${subject}`}
        onClick={() => dialog.current?.showModal()}
      >
        {verb}
      </button>
      <dialog ref={dialog} aria-label={verb}>
        <h2>
          {verb} {subject}?
        </h2>
        <p class="hint">This cannot be undone.</p>
        <footer>
          <button onClick={close}>Cancel</button>
          <button class="danger" onClick={confirm}>
            {verb}
          </button>
        </footer>
      </dialog>
    </>
  );
}
