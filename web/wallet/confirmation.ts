import { byId, element } from '../shared/dom';
import type { Authorization } from './authorization';
import { phrase, text } from './messages';
import { button, identityOf, paragraph } from './parts';

/** The second tap of a double tap on "Unbind" lands on this sheet, and must not count. */
const DEAF_MS = 400;

let closeSheet: (() => void) | undefined;

export function isConfirming(): boolean {
  return closeSheet !== undefined;
}

export function closeConfirmation(): void {
  closeSheet?.();
}

/** The second confirmation. It runs `unbind` at most once, and stays up until that has ended. */
export function askToConfirm<T>(
  authorization: Authorization,
  unbind: () => Promise<T>,
): Promise<T | undefined> {
  return new Promise((resolve) => {
    const openedAt = performance.now();
    let isBusy = false;
    const unlessStray = (act: () => void) => (event: UIEvent) => {
      const isEcho = event.detail > 0 && performance.now() - openedAt < DEAF_MS;
      if (!isBusy && !isEcho) act();
    };

    const decline = unlessStray(() => {
      close();
      resolve(undefined);
    });
    const accept = unlessStray(() => {
      isBusy = true;
      confirm.textContent = text.unbinding;
      for (const choice of [confirm, keep]) choice.setAttribute('aria-disabled', 'true');
      resolve(unbind().finally(close));
    });
    const confirm = button(text.confirm, accept, 'danger');
    const keep = button(text.keep, decline, 'quiet');

    const title = element(
      'h2',
      { id: 'confirm-title' },
      ...phrase(text.confirmTitle, { merchant: authorization.merchantName }),
    );
    const body = element(
      'div',
      { id: 'confirm-body' },
      identityOf(authorization),
      paragraph(text.confirmBody),
    );
    const sheet = element(
      'div',
      {
        class: 'sheet stack',
        role: 'dialog',
        'aria-modal': 'true',
        'aria-labelledby': title.id,
        'aria-describedby': body.id,
      },
      ...[title, body, confirm, keep],
    );
    const close = showModal(sheet, keep, (key) => {
      if (key.key === 'Escape') decline(key);
      if (key.key !== 'Tab') return;
      key.preventDefault();
      (document.activeElement === confirm ? keep : confirm).focus();
    });
  });
}

/** What `<dialog>` does in newer browsers. Gives the function that closes it. */
function showModal(
  sheet: HTMLElement,
  firstFocus: HTMLElement,
  onKey: (key: KeyboardEvent) => void,
): () => void {
  const page = byId('screen', HTMLElement);
  const opener = document.activeElement;
  const backdrop = element('div', { class: 'backdrop' }, sheet);
  const setOpen = (isOpen: boolean) => {
    document.body.classList.toggle('confirming', isOpen);
    page.toggleAttribute('inert', isOpen);
    page.setAttribute('aria-hidden', String(isOpen));
  };

  document.body.append(backdrop);
  firstFocus.focus();
  // With large text the sheet scrolls, and the question comes before the answers.
  backdrop.scrollTop = 0;
  setOpen(true);
  addEventListener('keydown', onKey);

  const close = () => {
    if (closeSheet !== close) return;
    closeSheet = undefined;
    removeEventListener('keydown', onKey);
    backdrop.remove();
    setOpen(false);
    if (opener instanceof HTMLElement) opener.focus();
  };
  return (closeSheet = close);
}
