import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { CheckField } from '../jobs/forms/check-field.tsx';
import { client } from '../session.ts';
import { Store, useStore } from '../store.ts';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/form.tsx';

interface NewIndexProps {
  database: string;
  onCreated: () => void;
}

const DEFAULTS = {
  hasWords: false,
  language: 'en',
  stemming: false,
  diacritics: false,
  case: false,
  skipMalformed: false,
};

function NewIndexDialog(props: NewIndexProps & { onClose: () => void }): VNode {
  const { database, onCreated, onClose } = props;
  const store = useMemo(() => new Store(DEFAULTS), []);
  const draft = useStore(store);
  const check = (name: Exclude<keyof typeof DEFAULTS, 'language'>, label: string): VNode => (
    <CheckField
      label={label}
      value={draft[name]}
      onChange={(value) => store.patch({ [name]: value })}
    />
  );
  async function create(): Promise<void> {
    const { hasWords, skipMalformed, language, ...words } = store.value;
    const fullText = hasWords && { language: language.trim(), ...words };
    await client().indexes.put(database, { fullText, skipMalformed });
    onCreated();
  }
  return (
    <Dialog title={`Index ${database}`} verb="Create" onSubmit={create} onClose={onClose}>
      <p>
        The index has the value of every element and attribute, and follows the files from now on.
      </p>
      {check('hasWords', 'Index words too, for full-text search')}
      {draft.hasWords && (
        <>
          <TextField label="Language" store={store} name="language" required />
          {check('stemming', 'Compare stems')}
          {check('diacritics', 'Tell words apart by their accents')}
          {check('case', 'Tell words apart by their capitals')}
        </>
      )}
      {check('skipMalformed', 'Let queries leave out malformed files')}
    </Dialog>
  );
}

export function NewIndexButton(props: NewIndexProps): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button class="quiet" onClick={() => setOpen(true)}>
        Create index
      </button>
      {isOpen && <NewIndexDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
