import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Binding, REFUSE_REASON } from '../simulator';
import { backUp } from './backup';
import type { LocalService } from './local-service';
import { ALLOWING_MERCHANT, EXPIRED_SAMPLE, REFUSING_MERCHANT } from './samples';

export type Expect = (claim: string, actual: unknown, expected: unknown) => void;
type Scene = (service: LocalService, expect: Expect) => Promise<void>;

export const SCENES: Record<string, Scene> = {
  async 'The user unbinds at the merchant'(service, expect) {
    const binding = await service.bind(ALLOWING_MERCHANT);
    expect('the token works at first', (await service.check(binding.accessToken)).active, true);
    expect('cancelToken answers S', (await service.cancelToken(binding)).result.resultStatus, 'S');
    await expectUnbound(service, binding, expect);
    expect('a repeat answers S too', (await service.cancelToken(binding)).result.resultStatus, 'S');
    const { result } = await service.refresh(binding);
    expect('the refresh token is dead', result.resultCode, 'INVALID_REFRESH_TOKEN');
  },

  async 'The user unbinds in the wallet'(service, expect) {
    const binding = await service.bind(ALLOWING_MERCHANT);
    const early = await service.unbind(binding);
    expect('unbinding needs a consultation first', early.body.code, 'CONSULTATION_REQUIRED');
    expect('the merchant allows it', (await service.consult(binding)).body.allowUnbinding, true);
    expect('the user confirms', (await service.unbind(binding)).body.status, 'REVOKED');
    await expectUnbound(service, binding, expect);
  },

  async 'The merchant refuses'(service, expect) {
    service.alipay.refusals.set(REFUSING_MERCHANT.authClientId, REFUSE_REASON);
    const binding = await service.bind(REFUSING_MERCHANT);
    const { body } = await service.consult(binding);
    expect('the user is sent to the merchant', body.nextAction, 'GO_TO_MERCHANT');
    const forced = await service.unbind(binding);
    expect('confirming anyway fails', forced.body.code, 'UNBINDING_REFUSED');
    expect('the token still works', (await service.check(binding.accessToken)).active, true);
  },

  async 'The token has expired, so support unbinds it, while Alipay+ is down'(service, expect) {
    const binding = await service.bind(EXPIRED_SAMPLE);
    const attempt = await service.unbind(binding);
    expect('the wallet cannot unbind it', attempt.body.code, 'TOKEN_EXPIRED');

    service.alipay.behaviour = 'down';
    const firstAttempt = once(service.alipay, 'exchange');
    const reason = 'The customer complained';
    expect('support can', (await service.revoke(binding, reason)).body.status, 'REVOKED');
    await firstAttempt;

    service.alipay.behaviour = 'healthy';
    await expectUnbound(service, binding, expect);
    expect('the notice has the reason', service.alipay.notices.at(-1)?.reason, reason);
  },

  async 'Alipay+ gets tokens, refreshes them, and cancels the old one'(service, expect) {
    const consent = { ...ALLOWING_MERCHANT, customerId: 'demo-customer' };
    const { body } = await service.asInternal('issue', 'POST', '/internal/v1/auth-codes', consent);
    const grant = { grantType: 'AUTHORIZATION_CODE', authCode: body.authCode };
    const first = await service.asAlipay('authorizations/applyToken', grant);
    const second = await service.refresh({ refreshToken: String(first.refreshToken) });
    const [old, current] = [String(first.accessToken), String(second.accessToken)];
    expect('the old token is replaced', (await service.check(old)).reason, 'REPLACED');
    expect('the new token works', (await service.check(current)).active, true);

    await service.cancelToken({ ...ALLOWING_MERCHANT, accessToken: old });
    await expectUnbound(service, { accessToken: current }, expect);
  },

  async 'The database is restored from a backup that is older than an unbinding'(service, expect) {
    const binding = await service.bind(ALLOWING_MERCHANT);
    const restore = await backUp(String(service.environment.DATABASE_URL));
    await untilReady(service);
    const { revocation } = (await service.revoke(binding, 'The phone was stolen')).body;
    await service.settle();

    await restore();
    const isAccepted = (await service.check(binding.accessToken)).active;
    expect('the token is never accepted', isAccepted ? 'accepted' : 'refused', 'refused');
    await untilReady(service);
    expect(
      'the journal revokes it again',
      (await service.check(binding.accessToken)).reason,
      'REVOKED',
    );
    const restored = (await service.revoke(binding, 'A repeat')).body.revocation;
    const [before, after] = [revocation, restored].map((event) => (event as { id: string }).id);
    expect('the event is the original', after, before);
    await service.settle();
  },
};

async function untilReady({ url }: LocalService): Promise<void> {
  for (let tries = 0; tries < 300 && !(await fetch(`${url}/health/ready`)).ok; tries++) {
    await sleep(50);
  }
}

async function expectUnbound(
  service: LocalService,
  { accessToken }: Pick<Binding, 'accessToken'>,
  expect: Expect,
): Promise<void> {
  expect('a debit is refused', (await service.check(accessToken)).reason, 'REVOKED');
  await service.settle();
  const notices = service.alipay.notices.filter((notice) => notice.accessToken === accessToken);
  expect('Alipay+ has one notice', notices.length, 1);
}
