import type { InternalCaller } from '../../platform/http';

/** Names a signed-in person as the operator, so that they cannot act under another name. */
export function withOperator<Order extends { operator?: string }>(
  order: Order,
  { person }: InternalCaller,
): Order {
  return Object.assign(order, { operator: person ?? order.operator });
}
