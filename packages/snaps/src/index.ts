export type { SnapAccountInfo } from './accounts/api.js';
export type { PendingSnapRequest } from './accounts/desk.js';
export type { SnapRequestOptions } from './accounts/keyring.js';
export type { LookupOptions, SnapFailure } from './handlers/ask-all.js';
export type { AssetResults } from './handlers/asset-router.js';
export type {
  AssetMetadata,
  ConversionRate,
  MarketData,
  PriceHistory,
} from './handlers/asset-values.js';
export type { AssetPair } from './handlers/assets.js';
export type { NameQuery, Resolution } from './handlers/names.js';
export { httpLoader } from './loaders/http.js';
export type { SnapFiles, SnapLoader } from './loaders/loader.js';
export { npmLoader } from './loaders/npm.js';
export type { SnapInfo } from './manage.js';
export type { SnapHostOptions } from './options.js';
export type { PluginAsset } from './plugins/assets.js';
export { withPluginApi } from './plugins/page.js';
export type { PluginIndex, PluginProvider } from './plugins/page.js';
export type { Sandbox, SandboxEvents, SnapRuntime } from './runtime.js';
export { snapHost } from './snap-host.js';
export type { SnapKeyring, Snaps } from './snap-host.js';
export type { UserEvent } from './ui/interface.js';
export { SnapConfirmationType } from './ui/templates.js';
