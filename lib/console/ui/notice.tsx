import type { ComponentChildren, VNode } from 'preact';
import { XqlessError } from '../../client/error.ts';

interface ErrorProps {
  error: Error | undefined;
  onRetry?: () => void;
  /** Makes the position a link, if it is in the query that was sent. */
  onLocate?: (line: number, column?: number) => void;
}

function Position({
  error,
  onLocate,
}: { error: XqlessError } & Pick<ErrorProps, 'onLocate'>): VNode {
  const { module, line, column } = error;
  const text = [module, line && `line ${line}`, column && `column ${column}`]
    .filter(Boolean)
    .join(', ');
  if (!onLocate || module || !line) return <span>{text}</span>;
  return (
    <button type="button" class="link" onClick={() => onLocate(line, column)}>
      {text}
    </button>
  );
}

export function ErrorNotice({ error, onRetry, onLocate }: ErrorProps): VNode | null {
  if (!error) return null;
  const isFromQuery =
    error instanceof XqlessError && (!!error.line || !error.code.startsWith('xqless:'));
  return (
    <div class="notice error" role="alert">
      <div>
        <p>{error.message}</p>
        {isFromQuery && (
          <p class="origin">
            <code>{error.code}</code>
            <Position error={error} onLocate={onLocate} />
          </p>
        )}
      </div>
      {onRetry && <button onClick={onRetry}>Try again</button>}
    </div>
  );
}

export function Empty(props: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <h2>{props.title}</h2>
      <p>{props.children}</p>
    </div>
  );
}
