import { Body, Controller, Get, Injectable, Logger, Post, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { IsString } from 'class-validator';
import * as api from '../../src';
import {
  AlipayClient,
  AlipayRefusal,
  AlipayRoute,
  Caller,
  InternalRoute,
  Migrations,
  MppAuthorizationModule,
  PermanentFailure,
  RevocationService,
  Subscriber,
  WalletRoute,
} from '../../src';
import * as testing from '../../src/tools/testing';
import {
  caseFile,
  cli,
  logsOf,
  moduleWith,
  noticesOf,
  sql,
  times,
  until,
  withInstance,
  withService,
} from '../support';

function subscribing(name, handle, type = 'authorization.revoked', scope = Scope.DEFAULT) {
  @Injectable({ scope })
  class TeamSubscriber {
    @Subscriber(name, type)
    on(event) {
      return handle(event);
    }
  }
  return moduleWith({ providers: [TeamSubscriber] });
}

it('exports only what is meant to be kept', () => {
  expect(Object.keys(testing).sort()).toEqual([
    'AlipaySimulator',
    'signedInAs',
    'startTestService',
  ]);
  expect(Object.keys(api).sort().join(' ')).toBe(
    'AlipayCallFailed AlipayClient AlipayRefusal AlipayRoute AuthorizationNotFound ' +
      'AuthorizationsService Caller Clock DomainError EVENT_TYPES InternalRoute Metrics Migrations ' +
      'MppAuthorizationModule PermanentFailure PersonalDataStores PublicRoute Readiness RetryLater ' +
      'RevocationService SettingsReader Subscriber Subscribers TokenCheckService UnbindingRules ' +
      'WalletRoute bootstrap createIndexConcurrently runCli',
  );
});

describe('a subscriber', () => {
  it('gets each type of event, with no token', () => {
    const events = [];
    const types = ['authorization.created', 'authorization.refreshed', 'authorization.revoked'];
    const modules = types.map((type) => subscribing(type, (event) => events.push(event), type));
    return withService({ modules }, async (service) => {
      const binding = await service.bind();
      await service.refresh(binding);
      await service.revoke(binding, 'complaint');
      await service.settle();

      expect(events.map(({ type }) => type).sort()).toEqual(types);
      expect(events.find(({ type }) => type === types[2])).toEqual({
        id: expect.any(String),
        type: 'authorization.revoked',
        authorizationId: binding.id,
        customerId: binding.customerId,
        authClientId: binding.authClientId,
        source: 'BACK_OFFICE',
        actor: 'support',
        operator: null,
        reason: 'complaint',
        occurredAt: service.clock.now(),
      });
    });
  });

  it('that hangs, throws or gives up holds up no other', () => {
    let release;
    const hung = new Promise((resolve) => (release = resolve));
    const modules = [
      subscribing('hangs', () => hung),
      subscribing('throws', () => JSON.parse('{')),
      subscribing('gives-up', () => Promise.reject(new PermanentFailure('no'))),
    ];
    return withService({ modules, environment: { DELIVERY_CONCURRENCY: '2' } }, async (service) => {
      const bindings = await times(6, () => service.bind());
      await times(6, (n) => service.cancelToken(bindings[n]));
      await until(
        async () =>
          (await sql(service, 'SELECT FROM deliveries WHERE finished_at IS NOT NULL')).length ===
          12,
      );

      expect(
        await sql(
          service,
          'SELECT subscriber, status, count(*)::int FROM deliveries GROUP BY 1, 2 ORDER BY 1',
        ),
      ).toEqual([
        { subscriber: 'auth-notify', status: 'DELIVERED', count: 6 },
        { subscriber: 'gives-up', status: 'FAILED', count: 6 },
        { subscriber: 'hangs', status: 'PENDING', count: 6 },
        { subscriber: 'throws', status: 'PENDING', count: 6 },
      ]);
      expect(
        await sql(service, `SELECT FROM deliveries WHERE subscriber = 'hangs' AND attempts > 0`),
      ).toHaveLength(2);
      release();
    });
  });

  it('is owed events by processes that lack it, which leave its deliveries alone, until it is retired', () =>
    withService({}, async (old) => {
      const heard = [];
      const modules = [subscribing('team', (event) => heard.push(event.authorizationId))];
      const [byHttp, byCli, last, afterwards] = await times(4, () => old.bind());
      await withInstance(old, {}, () => undefined, modules);

      await old.cancelToken(byHttp);
      await cli(['revoke', '--id', byCli.id, '--reason', 'complaint'], old.environment);
      await until(() => old.alipay.notices.length === 2);
      expect((await caseFile(old, byCli)).deliveries).toContainEqual(
        expect.objectContaining({ subscriber: 'team', status: 'PENDING', attempts: 0 }),
      );
      await withInstance(old, {}, (upgraded) => upgraded.settle(), modules);
      expect(heard.sort()).toEqual([byHttp.id, byCli.id].sort());

      await old.cancelToken(last);
      const retire = (name) => cli(['deliveries', 'retire', name], old.environment);
      expect((await retire('auth-notify')).code).toBe(2);
      expect((await retire('team')).stdout).toContain('dropped 1 undelivered');
      await old.cancelToken(afterwards);
      expect((await caseFile(old, afterwards)).deliveries).toMatchObject([
        { subscriber: 'auth-notify' },
      ]);
    }));

  it.each([
    [
      'a duplicate name',
      subscribing('auth-notify', () => {}),
      'Two subscribers are named "auth-notify"',
    ],
    ['a name with spaces', subscribing('my team', () => {}), 'letters, digits'],
    ['a request scope', subscribing('team', () => {}, undefined, Scope.REQUEST), 'singleton'],
  ])('fails the start with %s', async (_, module, message) => {
    await expect(testing.startTestService({ modules: [module] })).rejects.toThrow(message);
  });

  it('cannot keep its name for another type of event', () =>
    withService({ modules: [subscribing('team', () => {})] }, (service) => {
      const modules = [subscribing('team', () => {}, 'authorization.created')];
      return expect(withInstance(service, {}, () => undefined, modules)).rejects.toThrow(
        'a new name',
      );
    }));
});

it('guards a route of each kind with one decorator, and calls another Alipay+ API', () => {
  class PayDto {
    @IsString() paymentId: string;
  }
  @Controller()
  class TeamController {
    constructor(private readonly alipay: AlipayClient) {}

    @AlipayRoute('payments/pay')
    pay(@Body() { paymentId }: PayDto) {
      if (paymentId === 'too-much') throw new AlipayRefusal('USER_BALANCE_NOT_ENOUGH', 'No funds.');
      return { paymentId };
    }

    @WalletRoute()
    @Get('wallet/v1/me')
    me(@Caller() customerId: string) {
      new Logger('Team').log('asked');
      return { customerId };
    }

    @InternalRoute('operate')
    @Post('internal/v1/rates')
    rates() {
      return this.alipay.call('payments/inquireRate', { currency: 'SGD' });
    }
  }

  return withService(
    { modules: [moduleWith({ controllers: [TeamController] })] },
    async (service) => {
      const pay = async (paymentId) => service.asAlipay('payments/pay', { paymentId });
      expect(await pay('p1')).toMatchObject({ result: { resultStatus: 'S' }, paymentId: 'p1' });
      expect((await pay('too-much')).result).toMatchObject({
        resultStatus: 'F',
        resultCode: 'USER_BALANCE_NOT_ENOUGH',
      });
      expect((await pay(7)).result.resultMessage).toBe('paymentId must be a string');
      expect(
        (await (await fetch(`${service.url}/aps/api/v1/payments/pay`, { method: 'POST' })).json())
          .result.resultCode,
      ).toBe('INVALID_CLIENT');

      expect((await service.asCustomer('ann', 'GET', '/wallet/v1/me')).body).toEqual({
        customerId: 'ann',
      });
      expect((await fetch(`${service.url}/wallet/v1/me`)).status).toBe(401);
      expect(logsOf(service)).toContainEqual(
        expect.objectContaining({ context: 'Team', msg: 'asked' }),
      );

      service.alipay.apis.set('payments/inquireRate', ({ currency }) => ({
        rate: `1 ${currency}`,
      }));
      expect((await service.asInternal('operate', 'POST', '/internal/v1/rates')).body.rate).toBe(
        '1 SGD',
      );
      expect((await service.asInternal('support', 'POST', '/internal/v1/rates')).status).toBe(403);
    },
  );
});

it("runs the migrations of a module that a team's module imports", () => {
  class CreateNotes1800000000000 {
    up = (runner) => runner.query('CREATE TABLE notes ()');
  }
  const inner = moduleWith({});
  Migrations(CreateNotes1800000000000)(inner);

  return withService(
    { modules: [{ module: moduleWith({ imports: [inner] }) }] },
    async (service) => {
      expect(await sql(service, 'SELECT FROM notes')).toEqual([]);
    },
  );
});

it("lets a team's script revoke through the root module", () =>
  withService({}, async (service) => {
    const binding = await service.bind();
    const root = MppAuthorizationModule.forRoot({
      environment: { ...service.environment, SERVE: 'internal' },
    });
    const script = await NestFactory.createApplicationContext(root, { logger: false });
    const revoke = (more) =>
      script
        .get(RevocationService)
        .revoke(binding.id, { source: 'BACK_OFFICE', actor: 'fraud', ...more });

    await expect(revoke({})).rejects.toThrow('reason');
    expect(
      await times(2, () => revoke({ reason: 'fraud rule 7' })).finally(() => script.close()),
    ).toEqual(expect.arrayContaining([true, false]));
    await service.settle();
    expect(noticesOf(service, binding)).toMatchObject([{ reason: 'fraud rule 7' }]);
  }));
