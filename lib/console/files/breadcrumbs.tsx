import type { VNode } from 'preact';
import { href } from '../route.ts';

export function Breadcrumbs({ path }: { path: string }): VNode {
  const segments = ['Files', ...path.split('/').filter(Boolean)];
  const folderAt = (index: number): string =>
    segments
      .slice(1, index + 1)
      .map((name) => `${name}/`)
      .join('');
  return (
    <h1 class="breadcrumbs">
      {segments.map((name, index) =>
        index === segments.length - 1 ? (
          <span>{name}</span>
        ) : (
          <a href={href('files', folderAt(index))}>{name}</a>
        ),
      )}
    </h1>
  );
}
