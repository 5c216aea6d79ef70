import { element } from '../shared/dom';
import type { SimulatorState } from '../simulator/control-panel';
import { badge, exchangeRow, expandableRow, showList, timeOf } from '../simulator/lists';

const PARKED_ADVICE = 'Parked. Replay or discard it under Deliveries in the support console.';

interface Delivery {
  subscriber: string;
  status: string;
  authorizationId: string;
  attempts: number;
  lastError: string | null;
}

interface Webhook {
  at: string;
  id: string;
  signature: string;
  body: { type: string };
}

export interface State extends SimulatorState {
  deliveries: Delivery[];
  webhooks: Webhook[];
}

export function showLists({ accounts, deliveries, exchanges, webhooks }: State): void {
  const names = new Map(accounts.map(({ id, merchantName }) => [id, merchantName]));
  showList(
    'deliveries',
    deliveries,
    'None yet. Each unbinding owes Alipay+ a notice.',
    (delivery) => deliveryRow(delivery, names.get(delivery.authorizationId)),
  );
  showList('exchanges', exchanges, 'None yet. Open a merchant on the phone.', exchangeRow);
  showList('webhooks', webhooks, 'None yet. Each change to an account sends one.', webhookRow);
}

function deliveryRow(
  { subscriber, status, attempts, lastError }: Delivery,
  merchant = 'another customer',
): HTMLElement[] {
  const isDelivered = status === 'DELIVERED';
  const tries = `${attempts} ${attempts === 1 ? 'attempt' : 'attempts'}`;
  return [
    element(
      'div',
      { class: 'line' },
      element('b', {}, `${subscriber} for ${merchant}`),
      badge(status, isDelivered),
    ),
    element('p', { class: 'muted' }, isDelivered ? 'Confirmed.' : `${tries}. ${lastError ?? ''}`),
    ...(status === 'FAILED' ? [element('p', {}, PARKED_ADVICE)] : []),
  ];
}

function webhookRow({ at, id, signature, body }: Webhook): HTMLElement[] {
  const headers = `webhook-id: ${id}\nwebhook-signature: ${signature}`;
  return expandableRow(body.type, timeOf(at), badge('VERIFIED', true), [headers, body]);
}
