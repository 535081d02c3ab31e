import { describe, expect, it } from '@jest/globals';
import { getAddress, getBytes, hexlify } from 'ethers';
import fc from 'fast-check';

import { ADDRESS, invalid, KEY, MISTYPED, wallet } from '../test/fixtures.js';
import { addressOf, readAddress, toChecksumAddress } from './address.js';

describe('an address', () => {
  it('gets the checksum that ethers gives it, and is read back', () => {
    const lowerCase = fc.uint8Array({ minLength: 20, maxLength: 20 });
    fc.assert(
      fc.property(lowerCase.map(hexlify), (address) => {
        expect(toChecksumAddress(address)).toBe(getAddress(address));
        expect(readAddress(getAddress(address), 'to')).toBe(address);
      }),
      { seed: 1 },
    );
  });

  it('comes from an uncompressed public key only', () => {
    const { publicKey, compressedPublicKey } = wallet.signingKey;
    expect(addressOf(getBytes(publicKey))).toBe(ADDRESS);
    expect(() => addressOf(getBytes(compressedPublicKey))).toThrow(
      invalid('uncompressed'),
    );
  });

  it.each([MISTYPED, KEY, ADDRESS.slice(2), `${ADDRESS}\n`, [ADDRESS], null])(
    'is not %p, and the error does not repeat it',
    (value) => {
      expect(() => readAddress(value, 'to')).toThrow(invalid('`to`'));
      expect(() => readAddress(value, 'to')).not.toThrow(/[0-9a-f]{8}/iu);
    },
  );
});
