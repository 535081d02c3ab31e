import type { Json } from '@metamask/utils';

/** By `weightOf`. Room for the largest state that a snap may keep. */
export const MAX_MESSAGE_LENGTH = 65 * 1024 * 1024;

export const MAX_LOGS_PER_SECOND = 1000;

export type WireError = { code: number; message: string; data?: Json };

export type Reply = {
  type: 'reply';
  id: number;
  result?: Json;
  error?: WireError;
};

/** What a 2019 plugin needs before its first line runs. */
export type PluginStart = { state: Json };

export type PluginHandler =
  'onStart' | 'onEvent' | 'onRpcRequest' | 'onApiOpen' | 'onApiPacket';

/** The events of a plugin's provider that reach `wallet.on`. */
export const PROVIDER_EVENTS = [
  'accountsChanged',
  'chainChanged',
  'message',
] as const;

/** `load` comes first, and is answered with the names of the snap's handlers. */
export type Call =
  | {
      type: 'load';
      source: string;
      endowments: string[];
      hasLog: boolean;
      plugin?: PluginStart;
    }
  | { type: 'invoke'; handler: string; args: Json };

export type HostMessage = (Call & { id: number }) | Reply | { type: 'ping' };

export type SandboxMessage =
  | Reply
  | { type: 'request'; id: number; channel: string; payload: unknown }
  | { type: 'pong' }
  | { type: 'log'; level: string; text: string }
  | { type: 'crash'; text: string };

/** Sends a request to one of the host's channels. */
export type Ask = (channel: string, payload: unknown) => Promise<unknown>;

export type FetchRequest = {
  url: string;
  method: string;
  headers: [string, string][];
  /** In base64, as is a response's. */
  body?: string;
};

export type FetchResponse = {
  url: string;
  status: number;
  statusText: string;
  headers: [string, string][];
  body: string;
};
