// The controls that the simulator's page and the sandbox's page have in common.
import { byId, element, fill } from '../shared/dom';
import { type Exchange, timeOf } from './lists';

const POLL_MS = 700;
const ACCOUNT_CONTROLS = '#account, #refuses, [data-action], #revoke button';

interface Account {
  id: string;
  merchantName: string;
  customerId?: string;
  agreement?: string | null;
  status: string;
  refuses: boolean;
}

export interface SimulatorState {
  behaviour: string;
  accounts: Account[];
  exchanges: Exchange[];
}

interface Page<State> {
  /** The first segment of the API's paths. */
  name: 'sandbox' | 'simulator';
  /** Shows the rest of the page, each time the state changes. */
  show(state: State): void;
  afterAction?(path: string): void;
}

export class ControlPanel<State extends SimulatorState> {
  private readonly account = byId('account', HTMLSelectElement);
  private readonly refuses = byId('refuses', HTMLInputElement);
  private readonly pathsUnderWay = new Set<string>();
  private accounts: Account[] | undefined;
  private shownJson = '';
  private isOffline = false;

  constructor(private readonly page: Page<State>) {}

  /** Connects the controls, and keeps the page up to date. */
  start(): void {
    this.onSubmit('bind', () => 'authorizations');
    this.account.addEventListener('change', () => {
      this.showPolicy();
    });
    this.refuses.addEventListener('change', () => {
      void this.act(this.accountPath('policy'), { refuses: this.refuses.checked });
    });
    byId('network', HTMLElement).addEventListener('change', ({ target }) => {
      void this.act('network', { behaviour: (target as HTMLInputElement).value });
    });
    for (const button of document.querySelectorAll<HTMLButtonElement>('[data-action]')) {
      button.addEventListener('click', () => {
        this.actOnce(this.accountPath(button.dataset.action ?? ''), {});
      });
    }
    // An action can finish between the two clicks of a double click, so the second one is dropped.
    const dropSecondClick = (click: MouseEvent) => {
      if (click.detail < 2 || !(click.target instanceof HTMLButtonElement)) return;
      click.preventDefault();
      click.stopPropagation();
    };
    addEventListener('click', dropSecondClick, { capture: true });
    const poll = () => void this.refresh().catch(this.reportOffline);
    poll();
    setInterval(poll, POLL_MS);
  }

  onSubmit(formId: string, path: () => string): void {
    const form = byId(formId, HTMLFormElement);
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.actOnce(path(), Object.fromEntries(new FormData(form)));
    });
  }

  /** Returns the path of an action on the selected account. */
  accountPath(action: string): string {
    return `authorizations/${this.account.value}/${action}`;
  }

  readonly reportOffline = (): void => {
    this.isOffline = true;
    report(`The ${this.page.name} is not answering. Is it still running?`, false);
  };

  /** Does nothing while the same action is still under way. */
  private actOnce(path: string, body: object): void {
    if (this.pathsUnderWay.has(path)) return;
    this.pathsUnderWay.add(path);
    void this.act(path, body).finally(() => this.pathsUnderWay.delete(path));
  }

  private act(path: string, body: object): Promise<void> {
    return fetch(`${this.page.name}/${path}`, { method: 'POST', body: JSON.stringify(body) })
      .then(async (response) => {
        const answer = (await response.json()) as { ok?: true; message?: string; detail?: string };
        await this.refresh();
        report(answer.message ?? answer.detail ?? '', answer.ok ?? false);
        this.page.afterAction?.(path);
      })
      .catch(this.reportOffline);
  }

  private async refresh(): Promise<void> {
    const json = await (await fetch(`${this.page.name}/state`)).text();
    if (this.isOffline) report(`The ${this.page.name} is answering again.`, true);
    this.isOffline = false;
    if (json === this.shownJson) return;
    this.shownJson = json;

    const state = JSON.parse(json) as State;
    this.showAccounts(state.accounts);
    for (const radio of document.querySelectorAll<HTMLInputElement>('[name=behaviour]')) {
      radio.checked = radio.value === state.behaviour;
    }
    this.page.show(state);
  }

  /** Selects an account that has just been bound, or else the user's choice, or else an active one. */
  private showAccounts(accounts: Account[]): void {
    const [newest] = accounts;
    const isNew = this.accounts?.every(({ id }) => id !== newest?.id);
    const selected =
      (isNew ? newest : accounts.find(({ id }) => id === this.account.value)) ??
      accounts.find(({ status }) => status === 'ACTIVE') ??
      newest;
    this.accounts = accounts;
    const options = accounts.map(({ id, merchantName, customerId, agreement, status }) => {
      const name = [merchantName, customerId, agreement].filter(Boolean).join(', ');
      return element('option', { value: id }, `${name} (${status.toLowerCase()})`);
    });
    fill(this.account, ...options, !newest && element('option', { value: '' }, 'None bound yet'));
    this.account.value = selected?.id ?? '';
    for (const control of document.querySelectorAll(ACCOUNT_CONTROLS)) {
      control.toggleAttribute('disabled', !newest);
    }
    this.showPolicy();
  }

  private showPolicy(): void {
    const selected = this.accounts?.find(({ id }) => id === this.account.value);
    this.refuses.checked = selected?.refuses ?? false;
  }
}

/** The time shows that a repeated action has run, although its message is the same. */
function report(message: string, isGood: boolean): void {
  const outcome = byId('outcome', HTMLElement);
  fill(outcome, message, element('time', {}, timeOf(new Date().toISOString())));
  outcome.className = isGood ? 'good' : 'warning';
}
