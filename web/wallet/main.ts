import { isConfirming } from './confirmation';
import { DetailPage } from './detail-page';
import { keep, kept } from './kept';
import { ListPage } from './list-page';
import { setLocale } from './messages';
import { navigate } from './navigation';
import { Screen } from './screen';
import { setToken } from './sign-in';

declare global {
  interface Window {
    /** For the host app: hands over a sign-in token, and opens the current page again. */
    walletPages?: { signIn(token: string): void };
  }
}

/** One return may raise several events. */
const RETURN_SETTLES_MS = 100;

function open(id: string): void {
  Screen.open((screen) => (id ? new DetailPage(screen, id) : new ListPage(screen)));
}

/** Reads `#/ID` or `#token=…&lang=…&id=…`, which no server sees and the history does not keep. */
function takeFragment(): string {
  const given = new URLSearchParams(location.hash.slice(1));
  const token = given.get('token');
  if (token) setToken(token);
  const lang = given.get('lang');
  if (lang) keep({ lang });
  setLocale(kept.lang ?? '');
  const id = given.get('id') ?? location.hash.replace('#/', '');
  return /^[\w-]+$/.test(id) ? id : '';
}

/** The customer may have unbound in the merchant's app meanwhile. */
function refreshOnReturn(): void {
  let timer: number | undefined;
  const returned = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (document.visibilityState === 'visible') Screen.current?.refresh();
    }, RETURN_SETTLES_MS);
  };
  document.addEventListener('visibilitychange', returned);
  addEventListener('online', returned);
  addEventListener('pageshow', ({ persisted }) => {
    if (persisted) returned();
  });
  // Some Android WebViews stay "visible" in the background. In a frame, focus means only a click.
  if (window === top) addEventListener('focus', returned);
}

function start(): void {
  setLocale(navigator.language);
  navigate(open, takeFragment);
  refreshOnReturn();
  window.walletPages = {
    signIn(token) {
      setToken(token);
      if (isConfirming()) Screen.current?.refresh();
      else Screen.current?.reopen();
    },
  };
}

// Without these the pages do not start, and too-old.js says so.
const has = (owner: object, ...names: string[]) => names.every((name) => Reflect.get(owner, name));
if (
  has(window, 'fetch', 'AbortController', 'URLSearchParams', 'WeakMap') &&
  has(Element.prototype, 'append', 'closest', 'toggleAttribute') &&
  has(Promise.prototype, 'finally') &&
  has(Object, 'entries')
) {
  start();
}
