// What a team's code throws before our handler has run is never a success, and never a final F.

import { Controller, HttpException, Module, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, APP_PIPE, HttpAdapterHost } from '@nestjs/core';
import { AlipayRefusal, AlipayRoute, DomainError } from '../../../src';
import { moduleWith, useService } from '../../support';

let armed;
function failIn(place) {
  if (armed?.place === place) throw armed.error;
  return true;
}

const perRequest = (provide, make) => ({ provide, scope: Scope.REQUEST, useFactory: make });

@Controller()
class Payments {
  @UseGuards({ canActivate: () => failIn("the route's guard") })
  @AlipayRoute('payments/pay')
  pay() {
    return {};
  }
}

@Module({})
class Intrusive {
  constructor(host: HttpAdapterHost) {
    host.httpAdapter.getInstance().addHook('preHandler', async () => void failIn('a hook'));
  }

  configure(consumer) {
    const middleware = (_, response, next) => {
      if (armed?.place === 'a redirect') {
        response.writeHead(302, { location: '/health/live' }).end();
      } else if (failIn('middleware')) next();
    };
    consumer.apply(middleware).forRoutes('*path');
  }
}

const enhancers = moduleWith({
  controllers: [Payments],
  providers: [
    { provide: APP_GUARD, useValue: { canActivate: () => failIn('a guard') } },
    perRequest(APP_GUARD, () => ({ canActivate: () => failIn('a request-scoped guard') })),
    perRequest(APP_PIPE, () => ({ transform: (value) => failIn('a pipe') && value })),
    perRequest(APP_INTERCEPTOR, () => ({
      intercept: (_, next) => failIn('an interceptor') && next.handle(),
    })),
  ],
});

let service, binding;
useService((started) => (service = started), { modules: [Intrusive, enhancers] });
beforeAll(async () => {
  binding = await service.bind();
  await service.consult(binding);
});
afterEach(async () => {
  armed = undefined;
  expect((await service.check(binding.accessToken)).active).toBe(true);
});

const REFUSAL = new AlipayRefusal('RISK_REJECT', 'Too risky.');
const unbindings = async () => [await service.unbind(binding), await service.revoke(binding, 'x')];

describe.each([
  'middleware',
  'a hook',
  'a guard',
  'a request-scoped guard',
  'a pipe',
  'an interceptor',
])('when %s throws', (place) => {
  it.each([
    ['an AlipayRefusal', REFUSAL],
    ['a DomainError', new DomainError('invalid', 'NO_TENANT', 'No tenant.')],
    ['a 200', new HttpException({}, 200)],
  ])('%s, cancelToken answers U', async (_, error) => {
    armed = { place, error };
    expect((await service.cancelToken(binding)).result.resultStatus).toBe('U');
  });

  it.each([200, 204, 302])('a %i, the wallet and support get 500', async (status) => {
    armed = { place, error: new HttpException({ status: 'REVOKED' }, status) };
    expect(await unbindings()).toMatchObject(
      Array(2).fill({ status: 500, body: { code: 'INTERNAL_ERROR' } }),
    );
  });
});

it("passes a guard's refusal on to the wallet and to support", async () => {
  armed = { place: 'a guard', error: new DomainError('forbidden', 'FROZEN', 'Frozen.') };
  expect(await unbindings()).toMatchObject(
    Array(2).fill({ status: 403, body: { code: 'FROZEN' } }),
  );
});

it('lets no middleware redirect an unbinding to a page that answers 200', async () => {
  armed = { place: 'a redirect' };
  expect(await unbindings()).toMatchObject(Array(2).fill({ status: 500 }));
});

it("lets only a route's own guard give an F on a team's route", async () => {
  const pay = async () => (await service.asAlipay('payments/pay', {})).result;

  armed = { place: 'a guard', error: REFUSAL };
  expect(await pay()).toMatchObject({ resultStatus: 'U' });
  armed = { place: "the route's guard", error: REFUSAL };
  expect(await pay()).toMatchObject({ resultStatus: 'F', resultCode: 'RISK_REJECT' });
});

it('still answers F to a call that fails our own validation', async () => {
  const { result } = await service.asAlipay('authorizations/cancelToken', {});
  expect(result).toMatchObject({ resultStatus: 'F', resultCode: 'PARAM_ILLEGAL' });
});
