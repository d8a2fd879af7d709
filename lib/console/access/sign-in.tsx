import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { XqlessClient } from '../../client/client.ts';
import { caller, serviceUrl, token } from '../session.ts';
import { useAction } from '../ui/async.ts';
import { Form } from '../ui/form.tsx';
import { ErrorNotice } from '../ui/notice.tsx';

export function SignIn(): VNode {
  const [typed, setTyped] = useState('');
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const signIn = useAction(async () => {
    const who = await new XqlessClient({ url: serviceUrl, token: typed }).caller();
    token.set(typed);
    caller.set(who);
  });

  return (
    <main class="sign-in">
      <Form class="card stack" onSubmit={signIn.run}>
        <h1>Sign in</h1>
        {token.value && <p>Your token is no longer accepted. What you typed is kept.</p>}
        <label class="field">
          <span>Token</span>
          <input
            ref={input}
            type="password"
            required
            autocomplete="current-password"
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </label>
        <ErrorNotice error={signIn.error} />
        <button class="primary" disabled={signIn.busy}>
          Sign in
        </button>
        <p class="hint">
          An administrator can issue you a token. The first one is in Secrets Manager on AWS, and a
          local server prints it on its first start.
        </p>
      </Form>
    </main>
  );
}
