import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { file } from '../../client/inputs.ts';
import type { SimpleItem } from '../../contract/items.ts';
import { client } from '../session.ts';
import { useLoad } from '../ui/async.ts';
import { Icon } from '../ui/icon.tsx';
import { ErrorNotice } from '../ui/notice.tsx';

/** One name under a path, with how often it occurs there. */
interface Branch {
  step: string;
  count: number;
  hasParts: boolean;
}

interface OutlineProps {
  /** The stored document. */
  path: string;
  onPath: (xpath: string) => void;
}

/** Runs where the document is, one level at a time, so a document of any size has an outline. */
function levelQuery(xpath: string): string {
  return `
    (for $node in (${xpath}/@*, ${xpath}/*)
     group by $name := node-name($node), $is-attribute := $node instance of attribute()
     let $step := (if ($is-attribute) then '@' else '')
       || (if (namespace-uri-from-QName($name) = '') then '' else '*:') || local-name-from-QName($name)
     return $step || ' ' || count($node) || ' ' || (some $each in $node satisfies exists($each/(*, @*)))
    )[position() le 200]`;
}

async function loadLevel(path: string, xpath: string): Promise<Branch[]> {
  const request = { context: file(path), options: { engine: 'native' as const } };
  const { items } = await client().eval(levelQuery(xpath), request);
  return (items as SimpleItem[]).map(({ value }) => {
    const [step, count, hasParts] = value.split(' ');
    return { step, count: Number(count), hasParts: hasParts === 'true' };
  });
}

function BranchView(
  props: OutlineProps & { branch: Branch; xpath: string; startsOpen: boolean },
): VNode {
  const { step, count, hasParts } = props.branch;
  const [isOpen, setOpen] = useState(props.startsOpen);
  const name = step.replace('*:', '');
  return (
    <li>
      <div class="branch">
        {hasParts && (
          <button
            class="twisty"
            aria-label={`Inside ${name}`}
            aria-expanded={isOpen}
            onClick={() => setOpen(!isOpen)}
          >
            <Icon name="chevron" />
          </button>
        )}
        <button class="pick" title={props.xpath} onClick={() => props.onPath(props.xpath)}>
          <code class={name.startsWith('@') ? 'token-variable' : 'token-tag'}>{name}</code>
          <small>{count.toLocaleString('en')}</small>
        </button>
      </div>
      {hasParts && isOpen && <Level {...props} />}
    </li>
  );
}

function Level({ path, onPath, xpath }: OutlineProps & { xpath: string }): VNode {
  const { value, error } = useLoad(() => loadLevel(path, xpath), []);
  if (error) return <ErrorNotice error={error} />;
  const startsOpen =
    value?.filter(({ hasParts }) => hasParts).length === 1 && xpath.split('/').length < 6;
  return (
    <ul aria-busy={!value}>
      {value?.map((branch) => (
        <BranchView {...{ path, onPath, branch, startsOpen }} xpath={`${xpath}/${branch.step}`} />
      ))}
    </ul>
  );
}

export function Outline(props: OutlineProps): VNode {
  return (
    <div class="scroller outline" role="group" aria-label={`Outline of ${props.path}`}>
      <Level {...props} xpath="" />
    </div>
  );
}
