import { describe, expect, it } from '@jest/globals';
import { HDNodeWallet, hexlify } from 'ethers';

import { SimulatedDevice } from './simulated-device.js';
import { simulatedTrezor } from './trezor.js';

const mnemonic = `${'test '.repeat(11)}junk`;
const read = { method: 'read', needsApproval: false };
const sign = { method: 'sign', needsApproval: true };

describe('a simulated device', () => {
  it('derives the keys that ethers does', () => {
    const path = "m/44'/60'/2'/0/1";
    const expected = HDNodeWallet.fromPhrase(mnemonic, 'é', path);
    const { wallet } = new SimulatedDevice({ mnemonic, passphrase: 'é' });
    const node = wallet.nodeAt(path);
    expect([node.address, node.xpub, hexlify(node.uncompressedKey)]).toEqual([
      expected.address,
      expected.neuter().extendedKey,
      expected.signingKey.publicKey,
    ]);
  });

  it('rejects only the next request that needs approval', async () => {
    const device = new SimulatedDevice({ mnemonic });
    device.controls.reject();
    expect(
      await Promise.all([read, sign, sign].map((each) => device.receive(each))),
    ).toEqual(['approved', 'rejected', 'approved']);
    expect(device.controls.requests).toEqual([read, sign, sign]);
  });

  it('decides a stalled request when it is released', async () => {
    const device = new SimulatedDevice({ mnemonic });
    const arrived = device.controls.stall();
    const stalled = device.receive(sign);
    await arrived;
    expect(await device.receive(sign)).toBe('approved');
    device.controls.reject();
    device.controls.release();
    expect(await stalled).toBe('rejected');
  });

  it('fails a stalled request when unplugged, however briefly', async () => {
    const device = new SimulatedDevice({ mnemonic });
    void device.controls.stall();
    const stalled = device.receive(sign);
    device.controls.unplug();
    device.controls.plugIn();
    expect(await stalled).toBe('unplugged');
  });

  it.each([undefined, null, {}, { mnemonic: 'a b' }, { mnemonic, model: 1 }])(
    'refuses the options %j',
    (options) => {
      expect(() => simulatedTrezor(options)).toThrow(
        expect.objectContaining({ code: 'invalid-input' }),
      );
    },
  );
});
