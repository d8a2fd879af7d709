import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { savedStore, useStore } from '../store.ts';
import { Icon } from './icon.tsx';

/** Undefined follows the system. */
const theme = savedStore<'light' | 'dark' | undefined>('theme', undefined, ['localStorage']);

export function ThemeSwitch(): VNode {
  const chosen = useStore(theme);
  const systemTheme = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const other = (chosen ?? systemTheme) === 'dark' ? 'light' : 'dark';
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = chosen ?? '';
  }, [chosen]);
  return (
    <button
      class="quiet"
      aria-label={`Switch to the ${other} theme`}
      onClick={() => theme.set(other === systemTheme ? undefined : other)}
    >
      <Icon name={other === 'dark' ? 'moon' : 'sun'} />
    </button>
  );
}
