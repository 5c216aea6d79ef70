import { applyDecorators, HttpCode, Post, type Type, UseGuards, UsePipes } from '@nestjs/common';
import { ApiOkResponse, ApiSecurity, ApiTags } from '@nestjs/swagger';
import { DtoPipe } from '../platform';
import { AlipayCallGuard } from './alipay-call.guard';
import { API_ROOT } from './inbound-call';
import { AlipayAnswer } from './results';

/**
 * Makes a method of a controller with no path answer `POST /aps/api/v1/<api>`. The call is
 * verified first. What the method returns is signed with S; an `AlipayRefusal` is F.
 * `answer` describes the returned fields in OpenAPI.
 */
export function AlipayRoute(api: string, answer: Type = AlipayAnswer): MethodDecorator {
  return applyDecorators(
    Post(`${API_ROOT}/${api}`),
    HttpCode(200),
    UseGuards(AlipayCallGuard),
    UsePipes(new DtoPipe('ignore')),
    ApiTags('Alipay+'),
    ApiSecurity('alipay'),
    ApiOkResponse({ type: answer, description: 'Signed. F and U come with HTTP 200 too.' }),
  );
}
