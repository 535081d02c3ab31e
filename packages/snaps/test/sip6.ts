import { concat, getBytes, HDNodeWallet, keccak256, toUtf8Bytes } from 'ethers';

/** SIP-6's derivation, by way of ethers. */
export function sip6(phrase, id, salt, root = 1399742832) {
  const hash = Buffer.from(
    getBytes(
      keccak256(concat([toUtf8Bytes(id), keccak256(toUtf8Bytes(salt))])),
    ),
  );
  const steps = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (at) => `${hash.readUInt32BE(at * 4) & 0x7fffffff}'`,
  );
  const path = `m/${root}'/${steps.join('/')}`;
  return HDNodeWallet.fromPhrase(phrase, '', path).privateKey;
}
