import { Injectable } from '@nestjs/common';

/** The time that expiry is judged by. Inject it, so that tests can move it. */
@Injectable()
export class Clock {
  now(): Date {
    return new Date();
  }

  inSeconds(seconds: number): Date {
    return new Date(this.now().getTime() + seconds * 1000);
  }
}
