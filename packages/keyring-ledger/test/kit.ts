// Ledger's real kits, on a transport that stays in this process.
import { createRequire } from 'node:module';

import type * as Dmk from '@ledgerhq/device-management-kit';
import type * as SignerKit from '@ledgerhq/device-signer-kit-ethereum';
import { ledgerDmkBridge } from '@keyward/keyring-ledger';
import type { LedgerDmkBridgeOptions } from '@keyward/keyring-ledger';
import type * as Purify from 'purify-ts' with {
  'resolution-mode': 'require',
};
import type * as Rx from 'rxjs';

// Node cannot import the kits' ES modules.
const require = createRequire(import.meta.url);
export const kit: typeof Dmk = require('@ledgerhq/device-management-kit');
export const {
  SignerEthBuilder,
}: typeof SignerKit = require('@ledgerhq/device-signer-kit-ethereum');
const { Left, Right }: typeof Purify = require('purify-ts');
const { firstValueFrom, of }: typeof Rx = require('rxjs');

const TRANSPORT = 'in-process';

type Exchange = (apdu: Uint8Array) => Promise<Uint8Array>;

/** An `exchange` that rejects with anything but one of the kit's errors is an unplugged device. */
function inProcessTransport(exchange: Exchange): Dmk.TransportFactory {
  return ({ deviceModelDataSource }) => {
    const device = {
      id: 'simulated',
      transport: TRANSPORT,
      deviceModel: deviceModelDataSource.getDeviceModel({
        id: kit.DeviceModelId.NANO_X,
      }),
    };
    const send: Dmk.SendApduFnType = async (apdu) => {
      try {
        const answer = await exchange(apdu);
        const [data, statusCode] = [answer.slice(0, -2), answer.slice(-2)];
        return Right(new kit.ApduResponse({ data, statusCode }));
      } catch (error) {
        return Left(
          error instanceof kit.GeneralDmkError
            ? error
            : new kit.DeviceDisconnectedWhileSendingError(),
        );
      }
    };
    // As on a cable, a command waits for the answer to the one before.
    let last: Promise<unknown> = Promise.resolve();
    const sendApdu: Dmk.SendApduFnType = async (apdu) => {
      const answer = last.then(async () => send(apdu));
      last = answer;
      return answer;
    };
    return {
      getIdentifier: () => TRANSPORT,
      isSupported: () => true,
      startDiscovering: () => of(device),
      stopDiscovering: () => undefined,
      listenToAvailableDevices: () => of([device]),
      connect: async () =>
        Right(
          new kit.TransportConnectedDevice({
            ...device,
            type: 'USB',
            sendApdu,
          }),
        ),
      disconnect: async () => Right(undefined),
    };
  };
}

/** Connects the kit to `exchange`. `sent` holds each command since, in hex. */
export async function connectKit(
  exchange: Exchange,
  options: Partial<
    Omit<LedgerDmkBridgeOptions, 'dmk' | 'SignerEthBuilder'>
  > = {},
) {
  const sent: string[] = [];
  const dmk = new kit.DeviceManagementKitBuilder()
    .addTransport(
      inProcessTransport(async (apdu) => {
        sent.push(Buffer.from(apdu).toString('hex'));
        return exchange(apdu);
      }),
    )
    .build();
  const sessionId = await dmk.connect({
    device: await firstValueFrom(dmk.startDiscovering({})),
    sessionRefresherOptions: { isRefresherDisabled: true },
  });
  sent.length = 0;
  const bridge = ledgerDmkBridge({
    dmk,
    SignerEthBuilder,
    getSessionId: () => sessionId,
    ...options,
  });
  return { bridge, dmk, sessionId, sent };
}
