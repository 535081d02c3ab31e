import { getBytes, hexlify, HDNodeWallet, Transaction } from 'ethers';
import fc from 'fast-check';

import { simulatedLedger } from './index.js';

const mnemonic = `${'test '.repeat(11)}junk`;
const wallet = HDNodeWallet.fromPhrase(mnemonic);
const PATH = '058000002c8000003c800000000000000000000000';

async function send(device, header, data = '') {
  const length = (data.length / 2).toString(16).padStart(2, '0');
  return hexlify(
    await device.exchange(getBytes(`0x${header}${length}${data}`)),
  ).slice(2);
}

describe('simulatedLedger', () => {
  it('answers with the public key, the address and the chain code', async () => {
    const address = Buffer.from(wallet.address.slice(2)).toString('hex');
    expect(await send(simulatedLedger({ mnemonic }), 'e0020001', PATH)).toBe(
      `41${wallet.signingKey.publicKey.slice(2)}28${address}${wallet.chainCode.slice(2)}9000`,
    );
  });

  it.each([
    [1, 37],
    [137, (137 * 2 + 35) % 256],
    [0x01_02_03_04_05, (0x01_02_03_04 * 2 + 35) % 256],
  ])('gives one byte of a legacy `v` on chain %d', async (chainId, v) => {
    const transaction = Transaction.from({ type: 0, chainId });
    const { r, s, yParity } = wallet.signingKey.sign(transaction.unsignedHash);
    const answer = await send(
      simulatedLedger({ mnemonic }),
      'e0040000',
      PATH + transaction.unsignedSerialized.slice(2),
    );
    expect(answer).toBe(
      `${hexlify(Uint8Array.of(v + yParity)).slice(2)}${r.slice(2)}${s.slice(2)}9000`,
    );
  });

  it.each([
    ['an unknown instruction', 'e0ff0000', '', '6d00'],
    ['an unknown class', 'aa020000', '', '6e00'],
    ['a path cut short', 'e0020000', '0580', '6a80'],
    ['a blob transaction', 'e0040000', `${PATH}03c0`, '6501'],
    ['a later chunk with no first', 'e0048000', '00', '6980'],
    ['typed data that was never sent', 'e00c0001', PATH, '6a80'],
  ])('refuses %s', async (_kind, header, data, status) => {
    expect(await send(simulatedLedger({ mnemonic }), header, data)).toBe(
      status,
    );
  });

  it('answers any bytes with a status word', async () => {
    const device = simulatedLedger({ mnemonic });
    const instruction = fc.constantFrom(
      '02',
      '04',
      '08',
      '0c',
      '1a',
      '1c',
      '34',
    );
    const parameters = fc.constantFrom('0000', '0100', '8000', '00ff', '0001');
    await fc.assert(
      fc.asyncProperty(
        instruction,
        parameters,
        fc.uint8Array({ maxLength: 40 }),
        async (ins, p, data) => {
          expect(
            await send(device, `e0${ins}${p}`, hexlify(data).slice(2)),
          ).toMatch(/(9000|6[0-9a-f]{3})$/u);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  it.each([
    (device) => device.configure({ blindsigning: false }),
    (device) => device.configure({ blindSigning: 'no' }),
    (device) => device.configure({ app: '' }),
    (device) => device.configure({ delegates: ['0x12'] }),
    (device) => device.failWith('6985'),
    (device) => device.failWith(0x9000),
    (device) => device.exchange('b001000000'),
  ])('refuses bad input %#', async (misuse) => {
    await expect(async () =>
      misuse(simulatedLedger({ mnemonic })),
    ).rejects.toMatchObject({ code: 'invalid-input' });
  });
});
