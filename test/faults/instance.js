// `mpp-auth`, with a team's subscriber that never finishes.
const { Module } = require('@nestjs/common');
const { runCli, Subscriber } = require('../../dist');

class Hangs {
  on() {
    return new Promise(() => {});
  }
}
class HangsModule {}

const { prototype } = Hangs;
const method = Object.getOwnPropertyDescriptor(prototype, 'on');
Subscriber('hangs', 'authorization.revoked')(prototype, 'on', method);
Module({ providers: [Hangs] })(HangsModule);

runCli({ modules: [HangsModule] });
