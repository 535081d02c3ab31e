export { QrKeyringScannerBridge } from './bridge.js';
export type {
  QrKeyringBridge,
  QrScanRequest,
  QrSignRequest,
} from './bridge.js';
export { checkScan } from './check-scan.js';
export { QrKeyringDeferredPromiseBridge } from './deferred-bridge.js';
export { urFrames, UrScanner } from './frames.js';
export type { ScanProgress, UrFrames } from './frames.js';
export { qrKeyring } from './qr-keyring.js';
export type { QrKeyring, QrKeyringOptions } from './qr-keyring.js';
export type { SerializedUR, UrInput } from './ur.js';
