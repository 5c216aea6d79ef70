import { QueryClientProvider } from '@tanstack/preact-query';
import { type ComponentChildren, render } from 'preact';
import { byId } from '../shared/dom';
import { answerTo, GET, hasStatus } from './api';
import { App } from './app';
import { keepDraftsOf } from './drafts';
import { Heading, Loading } from './parts';
import { queryClient } from './queries';
import { finishSignIn, hasSignedOut, signIn, signOut } from './sign-in';
import { Staff } from './staff';

const TOKEN_REFUSED =
  'Your provider signed you in, but this service does not accept its access token. Ask an ' +
  "administrator to check the staff sign-in settings: the service's log says what was wrong.";

function show(page: ComponentChildren): void {
  render(page, byId('console', HTMLDivElement));
}

/** Shows a message in place of the console, while nobody with a role is signed in. */
function showGate(title: string, ...content: ComponentChildren[]): void {
  show(
    <main key={title} class="gate panel">
      <p class="muted">Auto Debit support</p>
      <Heading title={title} />
      {...content}
    </main>,
  );
}

function button(label: string, step: () => Promise<void>) {
  return (
    <button class="primary" onClick={() => void attempt(step)}>
      {label}
    </button>
  );
}

async function attempt(step: () => Promise<void>): Promise<void> {
  showGate('One moment', <Loading>Asking your sign-in provider…</Loading>);
  try {
    await step();
  } catch (error) {
    const message = hasStatus(error, 401) ? TOKEN_REFUSED : (error as Error).message;
    // The user must press the button, because an automatic redirect could loop for ever.
    showGate('Sign-in failed', <p role="alert">{message}</p>, button('Try again', signIn));
  }
}

async function start(): Promise<void> {
  if (await finishSignIn()) return enter();
  if (!hasSignedOut()) return signIn();
  showGate('You have signed out', button('Sign in', signIn));
}

async function enter(): Promise<void> {
  const me = await answerTo(GET('/internal/v1/me'));
  if (me.roles.length > 0) {
    keepDraftsOf(me.actor);
    show(
      <Staff.Provider value={me}>
        <QueryClientProvider client={queryClient}>
          <App onSignOut={() => void attempt(signOut)} />
        </QueryClientProvider>
      </Staff.Provider>,
    );
    return;
  }
  const advice = (
    <p>
      You are signed in as <bdi>{me.operator}</bdi>. Ask an administrator for the role{' '}
      <b>support</b>, <b>operate</b> or <b>privacy</b>, then reload this page.
    </p>
  );
  showGate('You have no role here', advice, button('Sign out', signOut));
}

// After a sign-out, the Back button could restore the page from the browser's cache with its token.
addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});

void attempt(start);
