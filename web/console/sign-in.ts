import {
  OidcClient,
  type OidcMetadata,
  type SigninResponse,
  WebStorageStateStore,
} from 'oidc-client-ts';
import { fetchJson } from '../shared/fetch-json';
import { forgetDrafts } from './drafts';

/** The console's own address, which is also its redirect URI. */
const HOME = new URL('.', location.href).href;
const SIGNED_OUT = 'signed-out';

interface Provider {
  issuer: string;
  clientId: string;
  scope: string;
  parameters: Record<string, string>;
  endpoints: Partial<OidcMetadata>;
}

// Tokens are kept only in memory, so a reload signs in again.
let tokens: SigninResponse | undefined;
let renewal: Promise<boolean> | undefined;
let client: OidcClient | undefined;

// Each tab has tokens of its own, so a tab that signs out tells the others.
const signOuts = new BroadcastChannel(`sign-out ${HOME}`);
signOuts.onmessage = () => {
  forgetSignIn();
  location.reload();
};

async function connect(): Promise<OidcClient> {
  if (client) return client;
  if (!isSecureContext) throw new Error('Signing in needs an https:// address.');
  const { ok, body } = await fetchJson('sign-in.json');
  if (!ok) throw new Error((body as { detail: string }).detail);

  const { issuer, clientId, scope, parameters, endpoints } = body as Provider;
  const absolute = Object.entries(endpoints).map(([name, url]) => [
    name,
    new URL(String(url), HOME).href,
  ]);
  return (client = new OidcClient({
    authority: issuer,
    metadata: Object.fromEntries(absolute) as Provider['endpoints'],
    client_id: clientId,
    redirect_uri: HOME,
    post_logout_redirect_uri: HOME,
    scope,
    extraQueryParams: parameters,
    // RFC 8707 requires `resource` again when the code is exchanged for tokens.
    extraTokenParams: parameters.resource ? { resource: parameters.resource } : {},
    stateStore: new WebStorageStateStore({ store: sessionStorage }),
    requestTimeoutInSeconds: 10,
  }));
}

export const accessToken = (): string => tokens?.access_token ?? '';

export const hasSignedOut = (): boolean => sessionStorage.getItem(SIGNED_OUT) !== null;

/** Sends the browser to the provider. After sign-in, it returns to the current page. */
export async function signIn(): Promise<void> {
  const oidc = await connect();
  // After a sign-out, the provider must ask who is there, in case its own session is still alive.
  const prompt = hasSignedOut() ? 'login' : undefined;
  // Some providers demand a nonce. `StaffTokenVerifier` knows the console's by its beginning.
  const nonce = `mpp-console-${crypto.randomUUID()}`;
  const request = await oidc.createSigninRequest({ state: location.hash, prompt, nonce });
  location.replace(request.url);
}

/** Completes a sign-in from the provider's answer in the address. Returns false if there is none. */
export async function finishSignIn(): Promise<boolean> {
  const { href, search } = location;
  if (!new URLSearchParams(search).has('state')) return false;
  history.replaceState(null, '', HOME);

  const oidc = await connect();
  // A bookmark or the Back button can bring an answer to a request that this tab did not make.
  const awaited = await oidc.readSigninResponseState(href).catch(() => undefined);
  if (!awaited) throw new Error('That sign-in was begun too long ago, or in another tab.');
  history.replaceState(null, '', HOME + String(awaited.state.data));
  tokens = await oidc.processSigninResponse(href);
  sessionStorage.removeItem(SIGNED_OUT);
  return true;
}

/** Gets a new access token, if the provider gave a refresh token and still honours it. */
export function renew(): Promise<boolean> {
  return (renewal ??= refresh().finally(() => (renewal = undefined)));
}

async function refresh(): Promise<boolean> {
  if (!client || !tokens?.refresh_token) return false;
  const { refresh_token, id_token, session_state, profile } = tokens;
  try {
    const renewed = await client.useRefreshToken({
      state: { refresh_token, session_state, profile, scope: tokens.scope },
      extraTokenParams: client.settings.extraTokenParams,
      timeoutInSeconds: client.settings.requestTimeoutInSeconds,
    });
    renewed.refresh_token ??= refresh_token;
    renewed.id_token ??= id_token;
    tokens = renewed;
    return true;
  } catch {
    return false;
  }
}

function forgetSignIn(): void {
  tokens = undefined;
  forgetDrafts();
  sessionStorage.clear();
  sessionStorage.setItem(SIGNED_OUT, '');
  history.replaceState(null, '', HOME);
}

/** Forgets the tokens and the drafts in every tab, and ends the provider's session if it can. */
export async function signOut(): Promise<void> {
  const idToken = tokens?.id_token;
  forgetSignIn();
  signOuts.postMessage(null);

  const oidc = await connect();
  if (!oidc.settings.metadata?.end_session_endpoint) {
    location.reload();
    return;
  }
  // Okta needs `id_token_hint`, and Cognito needs `client_id` and `logout_uri`. Providers ignore
  // parameters that they do not know. The ID token in the address opens none of our routes.
  const request = await oidc.createSignoutRequest({
    id_token_hint: idToken,
    client_id: oidc.settings.client_id,
    extraQueryParams: { ...oidc.settings.extraQueryParams, logout_uri: HOME },
  });
  location.replace(request.url);
}
