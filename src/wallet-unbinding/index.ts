export { openCacheStore } from './cache-store';
export { WalletUnbindingModule } from './wallet-unbinding.module';
