import { byId, type Child, element } from '../shared/dom';
import type { Authorization } from './authorization';
import { askToConfirm, closeConfirmation, isConfirming } from './confirmation';
import { loadMessages, text } from './messages';
import { causeOf, outcomeNotice, staleNotice } from './notices';
import { backButton, button, heading, message, waiting } from './parts';
import { patch } from './patch';
import { asProblem, Problem } from './problem';
import { askForToken, resetAsks } from './sign-in';
import { dismissSuccesses, unbind, unbindings } from './unbindings';

/** This stays in place from page to page, and a screen reader announces each change of it. */
const notices = element('div', { class: 'stack', 'aria-live': 'polite', tabindex: '-1' });

interface Page {
  /** Fetches and shows. It is called again whenever what it showed may be out of date. */
  load(): Promise<void>;
  /** Called when loading has failed. False if the page has nothing from before to show. */
  showLastKnown(): boolean;
}

/** One visit to one page. Once the customer has moved on, its late answers show nothing. */
export class Screen {
  static current: Screen | undefined;

  private readonly page: Page;
  private loading: Promise<void> | undefined;
  private isStale = false;
  /** Why the page shows what it knew before, if it does. */
  private loadProblem: Problem | undefined;

  private constructor(private readonly makePage: (screen: Screen) => Page) {
    this.page = makePage(this);
  }

  static open(makePage: (screen: Screen) => Page): void {
    closeConfirmation();
    dismissSuccesses();
    Screen.current = new Screen(makePage);
    Screen.current.show(waiting());
    Screen.current.refresh();
  }

  get isOpen(): boolean {
    return this === Screen.current;
  }

  readonly reopen = (): void => {
    Screen.open(this.makePage);
  };

  /** Loads again, leaving in place whatever has not changed. It waits for a confirmation to end. */
  refresh(): void {
    this.isStale = true;
    this.catchUp();
  }

  /** Shows the page. If its heading is new, a screen reader starts there. False if it may not. */
  show(...children: Child[]): boolean {
    const main = byId('screen', HTMLElement);
    const before = main.querySelector('h1');
    if (!this.update(main, notices, ...children)) return false;

    const after = main.querySelector('h1');
    if (after !== before) {
      after?.focus();
      scrollTo(0, 0);
    }
    return true;
  }

  /** Shows one part of the page. */
  update(part: Element, ...children: Child[]): boolean {
    if (!this.isOpen) return false;
    if (isConfirming()) {
      this.isStale = true;
      return false;
    }
    patch(part, ...children);
    return true;
  }

  /** Unbinds, and gives the result. Gives nothing if the customer did not confirm. */
  async confirm(authorization: Authorization): Promise<Authorization | Problem | undefined> {
    // A consultation in flight has voided the permission that it is about to renew.
    const result = await askToConfirm(authorization, () => unbind(authorization, this.loading));
    const open = Screen.current;
    if (!result) {
      this.catchUp();
    } else if (open && (open !== this || result instanceof Problem)) {
      if (open.showNotices()) notices.focus();
      if (open !== this) open.refresh();
    }
    return result;
  }

  showProblem(problem: Problem): void {
    if (problem.code === 'UNAUTHENTICATED') {
      const explanation = message('lock', heading(text.signedOutTitle), text.signedOutBody);
      if (this.show(explanation, retryButton('quiet'))) askForToken();
    } else if (problem.code === 'AUTHORIZATION_NOT_FOUND') {
      this.show(message('notice', heading(text.missingTitle), text.missingBody), backButton());
    } else if (this.page.showLastKnown()) {
      this.loadProblem = problem;
    } else {
      this.show(message('notice', heading(text.failedTitle), causeOf(problem)), retryButton());
    }
  }

  showNotices(): boolean {
    return this.update(
      notices,
      ...unbindings.map((unbinding) =>
        outcomeNotice(unbinding, () => Screen.current?.showNotices()),
      ),
      this.loadProblem && staleNotice(this.loadProblem, () => Screen.current?.refresh()),
    );
  }

  private catchUp(): void {
    if (!this.isStale || this.loading || isConfirming() || !this.isOpen) return;
    this.isStale = false;
    this.loading = this.load().finally(() => {
      this.loading = undefined;
      this.catchUp();
    });
  }

  private async load(): Promise<void> {
    const problem = await loadMessages().catch(asProblem);
    if (problem) {
      this.showProblem(problem);
      return;
    }
    try {
      this.showNotices();
      await this.page.load();
      this.loadProblem = undefined;
      if (this.isOpen) resetAsks();
    } catch (error) {
      this.loadProblem = undefined;
      this.showProblem(error instanceof Problem ? error : new Problem());
      if (!(error instanceof Problem)) throw error;
    } finally {
      this.showNotices();
    }
  }
}

function retryButton(style?: string): HTMLElement {
  const retry = () => {
    resetAsks();
    Screen.current?.reopen();
  };
  return button(text.retry, retry, style);
}
