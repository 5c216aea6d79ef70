import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, NotFoundException } from '@nestjs/common';
import { OpenLoanRule } from '../../../examples/recipes/open-loan.rule';
import { AlipayClient, UnbindingRules } from '../../../src';
import {
  callsTo,
  caseFile,
  CONSULT,
  logsOf,
  moduleWith,
  sql,
  useService,
  withService,
} from '../../support';

const first = jest.fn();
const second = jest.fn();

@Injectable()
class TeamRules {
  constructor(rules: UnbindingRules) {
    rules.add({ name: 'first', check: first });
    rules.add({ name: 'second', check: second });
  }
}

let service;
useService((started) => (service = started), { modules: [moduleWith({ providers: [TeamRules] })] });
afterEach(() => jest.resetAllMocks());

const reason = 'Repay your <b>loan</b> first.';
const REFUSED = {
  status: 409,
  body: { code: 'WALLET_RULE_REFUSED', nextAction: 'SHOW_REASON', rule: 'first', reason },
};
const TRY_AGAIN = {
  status: 503,
  body: { code: 'WALLET_RULE_UNAVAILABLE', nextAction: 'TRY_AGAIN' },
};

async function permitted() {
  const binding = await service.bind();
  expect((await service.consult(binding)).body.allowUnbinding).toBe(true);
  return binding;
}

const isActive = async ({ accessToken }) => (await service.check(accessToken)).active;

it('asks each rule at the consultation and again at the confirmation', async () => {
  const binding = await permitted();
  expect((await service.unbind(binding)).status).toBe(200);

  const { id, customerId } = binding;
  const call = [
    expect.objectContaining({ id, customerId }),
    expect.any(AbortSignal),
    { language: undefined },
  ];
  expect(first.mock.calls).toEqual([call, call]);
  expect(second.mock.calls).toEqual([call, call]);
});

it.each([
  ['th', 'th'],
  ['zh-Hant-HK, zh;q=0.9, en;q=0.8', 'zh-Hant-HK'],
  ['ms;q=0.9,en;q=0.8', 'ms'],
  ['*', undefined],
  ['', undefined],
])('tells a rule the first language of "%s" at both steps', async (header, language) => {
  const { id, customerId } = await service.bind();
  const authorization = `Bearer ${await service.signIn(customerId)}`;
  for (const step of ['consultation', 'unbind']) {
    await fetch(`${service.url}/wallet/v1/authorizations/${id}/${step}`, {
      method: 'POST',
      headers: { authorization, 'accept-language': header },
    });
  }
  expect(first.mock.calls.map(([, , context]) => context)).toEqual([{ language }, { language }]);
});

describe('a refusal', () => {
  it("is not presented as the merchant's, and the merchant is not asked", async () => {
    first.mockResolvedValue({ reason });
    const binding = await service.bind();

    const consultation = await service.consult(binding);
    expect(consultation).toMatchObject(REFUSED);
    expect(consultation.body).not.toHaveProperty('refuseReason');
    expect(callsTo(service, CONSULT, binding)).toEqual([]);
    expect(JSON.stringify(await caseFile(service, binding))).not.toContain('Repay');
  });

  it('stops a confirmation that the merchant had allowed', async () => {
    const binding = await permitted();
    first.mockResolvedValue({ reason });

    expect(await service.unbind(binding)).toMatchObject(REFUSED);
    expect(await isActive(binding)).toBe(true);
  });

  it("comes from the earliest rule that refuses, and outranks another's failure", async () => {
    const binding = await service.bind();
    first.mockImplementation(() => new Promise((resolve) => setImmediate(resolve, { reason })));
    second.mockReturnValue({ reason: 'Another reason.' });
    expect(await service.consult(binding)).toMatchObject(REFUSED);

    first.mockRejectedValue(new Error('down'));
    expect((await service.consult(binding)).body.rule).toBe('second');
  });
});

it.each([
  ['refuses', () => ({ reason })],
  ['fails', () => Promise.reject(new Error('down'))],
])('withdraws an earlier permission when a rule %s at the consultation', async (_, check) => {
  const binding = await permitted();
  first.mockImplementationOnce(check);
  await service.consult(binding);

  expect((await service.unbind(binding)).body.code).toBe('CONSULTATION_REQUIRED');
});

describe('asks the customer to try again when a rule', () => {
  const throwing = (error) => () => {
    throw error;
  };
  const nonsense = [null, false, true, 'no', {}, [], { reason: ' ' }, { reason: 7 }];

  it.each([
    ['throws', throwing(new Error('the ledger is down'))],
    ['throws an HTTP error', throwing(new NotFoundException('the ledger has no such customer'))],
    ['rejects with nothing', () => Promise.reject()],
    ...nonsense.map((result) => [`returns ${JSON.stringify(result)}`, () => result]),
  ])('%s', async (_, check: () => unknown) => {
    const binding = await permitted();
    first.mockImplementation(check);

    for (const reply of [await service.unbind(binding), await service.consult(binding)]) {
      expect(reply).toMatchObject(TRY_AGAIN);
      expect(JSON.stringify(reply.body)).not.toContain('ledger');
    }
    expect(await isActive(binding)).toBe(true);
    expect(logsOf(service)).toContainEqual(
      expect.objectContaining({ rule: 'first', authorizationId: binding.id }),
    );
  });

  it('passes its deadline, and the next try can succeed', async () => {
    const binding = await permitted();
    first.mockReturnValueOnce(new Promise(() => {}));

    expect(await service.unbind(binding)).toMatchObject(TRY_AGAIN);
    expect(first.mock.lastCall[1].aborted).toBe(true);
    expect((await service.unbind(binding)).status).toBe(200);
  });
});

it("asks no rule about another customer's record, or before sign-in", async () => {
  const { id } = await service.bind();
  for (const step of ['consultation', 'unbind']) {
    const path = `/wallet/v1/authorizations/${id}/${step}`;
    expect((await service.asCustomer('other', 'POST', path)).status).toBe(404);
    expect((await fetch(service.url + path, { method: 'POST' })).status).toBe(401);
  }
  expect(first).not.toHaveBeenCalled();
});

it('asks no rule for cancelToken, for support, or about a revoked record', async () => {
  first.mockResolvedValue({ reason });
  const [canceled, revoked] = [await service.bind(), await service.bind()];

  expect((await service.cancelToken(canceled)).result.resultStatus).toBe('S');
  expect((await service.revoke(revoked, 'complaint')).status).toBe(200);
  expect((await service.consult(canceled)).body.code).toBe('AUTHORIZATION_REVOKED');
  expect((await service.unbind(canceled)).status).toBe(200);
  expect(first).not.toHaveBeenCalled();
});

it('holds no lock on the record while a rule runs', async () => {
  first.mockImplementation(async ({ id }) => {
    await sql(service, 'SELECT FROM authorizations WHERE id = $1 FOR UPDATE NOWAIT', [id]);
  });
  expect((await service.unbind(await permitted())).status).toBe(200);
  expect(first).toHaveBeenCalledTimes(2);
});

it("takes a rule's time out of the 4 seconds that Alipay+ is given", async () => {
  const call = jest.spyOn(service.app.get(AlipayClient), 'call');
  first.mockImplementation(() => sleep(110));
  await permitted();

  const [, , timeoutMs] = call.mock.calls.find(([api]) => api === CONSULT);
  call.mockRestore();
  expect(timeoutMs).toBeLessThanOrEqual(3900);
});

it('counts the results of each rule', async () => {
  const refusals = async () => {
    const text = await (await fetch(`${service.url}/metrics`)).text();
    return Number(/rule_checks_total\{rule="second",outcome="refused"\} (\d+)/.exec(text)[1]);
  };
  const before = await refusals();
  second.mockResolvedValue({ reason });
  await service.consult(await service.bind());
  expect(await refusals()).toBe(before + 1);
});

it('rejects a rule that has no name, no check, or the name of another', () => {
  const rules = service.app.get(UnbindingRules);
  expect(() => rules.add({ check: first })).toThrow('needs a name and a check function');
  expect(() => rules.add({ name: 'third' })).toThrow('needs a name and a check function');
  expect(() => rules.add({ name: 'first', check: first })).toThrow('are named "first"');
});

it('has a recipe that refuses while the customer has an open loan', async () => {
  const openLoans = { borrower: 1, saver: 0 };
  const lender = createServer(async (request, response) => {
    const { customerId } = (await json(request)) as { customerId: string };
    response.statusCode = customerId in openLoans ? 200 : 500;
    response.end(JSON.stringify({ openLoans: openLoans[customerId] }));
  });
  await once(lender.listen(0, '127.0.0.1'), 'listening');
  const options = {
    modules: [moduleWith({ providers: [OpenLoanRule] })],
    environment: { LOANS_URL: `http://127.0.0.1:${lender.address()['port']}` },
  };

  await withService(options, async (own) => {
    const consult = async (customerId) => own.consult(await own.bind({ customerId }));
    expect((await consult('borrower')).body.reason).toMatch(/^Repay your loan/);
    const { id } = await own.bind({ customerId: 'borrower' });
    const inThai = await fetch(`${own.url}/wallet/v1/authorizations/${id}/consultation`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${await own.signIn('borrower')}`,
        'accept-language': 'th-TH',
      },
    });
    expect((await inThai.json()).reason).toMatch(/^โปรดชำระสินเชื่อ/);
    expect((await consult('saver')).body.allowUnbinding).toBe(true);
    expect(await consult('unknown')).toMatchObject(TRY_AGAIN);
  }).finally(() => lender.close());
});
