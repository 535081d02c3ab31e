/// <reference types="chrome" />

/** Set by build.ts. */
declare const CHAINS: readonly {
  chainId: number;
  rpcUrl: string;
  name: string;
}[];

/** Set by build.ts. Empty if there is none. */
declare const SNAP_REGISTRY: string;

declare module '*.svg' {
  const dataUrl: string;
  export default dataUrl;
}
