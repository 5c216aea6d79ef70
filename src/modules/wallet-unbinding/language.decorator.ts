import { createParamDecorator } from '@nestjs/common';
import { requestOf } from '../../platform/http';

const FIRST_TAG = /^[a-z]{2,8}(-[a-z\d]{1,8})*/i;

/** Gives the first language in `Accept-Language`, or undefined if the header names none. */
export const Language = createParamDecorator(
  (_: unknown, context) => FIRST_TAG.exec(requestOf(context).headers['accept-language'] ?? '')?.[0],
);
