export { AccountActivityService } from './account-activity-service.js';
export type {
  AccountActivity,
  AccountActivityServiceActions,
  AccountActivityServiceMessenger,
} from './account-activity-service.js';
export type { Chain } from './chains.js';
export type { Fetch } from './endpoint.js';
export { RpcError, TransportError } from './errors.js';
export { GasPricesService } from './gas-prices-service.js';
export type {
  FeeLevel,
  Fees,
  GasPrices,
  GasPricesServiceActions,
  GasPricesServiceMessenger,
} from './gas-prices-service.js';
export type { PolicyOptions } from './policy.js';
export type { Quantity } from './quantity.js';
export { RpcService } from './rpc-service.js';
export type { RpcServiceActions, RpcServiceMessenger } from './rpc-service.js';
