import type { Json } from '@metamask/utils';

/** Fields in JSON-RPC form, where every number is hex. */
export function toRpcForm(fields: object): Record<string, Json> {
  const parse: (json: string) => Record<string, Json> = JSON.parse;
  return parse(
    JSON.stringify(fields, (_key, value: unknown) =>
      typeof value === 'bigint' || typeof value === 'number'
        ? `0x${value.toString(16)}`
        : value,
    ),
  );
}
