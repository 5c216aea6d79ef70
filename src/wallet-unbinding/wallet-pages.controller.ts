import { join } from 'node:path';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { NoSuchRoute, sendFile, Settings, WEB_ROOT } from '../platform';

// Merchants' logos are the only thing that the pages load from elsewhere.
const ALLOW_LOGOS = ['img-src https: data:'];

@ApiExcludeController()
@Controller('wallet')
export class WalletPagesController {
  constructor(private readonly settings: Settings) {}

  @Get()
  redirect(@Res() reply: FastifyReply): void {
    if (!this.settings.serve.has('public')) throw new NoSuchRoute();
    // Relative, so that it holds behind a proxy's path prefix.
    reply.redirect('wallet/', 308);
  }

  // Nest lets only a wildcard be empty, as it is in `/wallet/`.
  @Get('*')
  file(@Res() reply: FastifyReply, @Param('*') file: string): Promise<void> {
    if (!this.settings.serve.has('public')) throw new NoSuchRoute();
    return sendFile(reply, join(WEB_ROOT, 'wallet'), file || 'index.html', ALLOW_LOGOS);
  }
}
