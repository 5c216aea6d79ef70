import { byId } from '../shared/dom';
import { ControlPanel } from '../simulator/control-panel';
import { showLists } from './live-lists';

const phone = byId('phone', HTMLIFrameElement);
const language = byId('language', HTMLInputElement);

const panel = new ControlPanel({
  name: 'sandbox',
  show: showLists,
  afterAction(path) {
    // The wallet pages refresh at this event, and so show what the action changed.
    const returned = new Event('visibilitychange');
    if (!/(network|debit)$/.test(path)) phone.contentDocument?.dispatchEvent(returned);
  },
});

async function openWallet(): Promise<void> {
  const { token } = (await (await fetch('/sandbox/sign-in')).json()) as { token: string };
  const lang = language.value.trim() || navigator.language;
  phone.src = `/wallet/#${new URLSearchParams({ token, lang }).toString()}`;
}

panel.start();
panel.onSubmit('revoke', () => panel.accountPath('revoke'));
language.addEventListener('change', () => void openWallet().catch(panel.reportOffline));
openWallet().catch(panel.reportOffline);
