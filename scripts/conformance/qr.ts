import assert from 'node:assert/strict';

import { checkScan, qrKeyring, urFrames, UrScanner } from '@keyward/keyring-qr';
import type {
  QrKeyring,
  QrKeyringBridge,
  QrSignRequest,
  SerializedUR,
} from '@keyward/keyring-qr';
import { ETHSignature, toBuffer } from '@keyward/keyring-qr/internal';
import { simulatedQrDevice } from '@keyward/testing';
import {
  getBytes,
  hashMessage,
  HDNodeWallet,
  keccak256,
  Transaction,
} from 'ethers';

import { readUrVectors } from './qr-vectors.js';
import type { UrVector } from './qr-vectors.js';
import type { Case, ConformanceSet } from './set.js';
import { textOf } from './vectors.js';

/** The one phrase that is known to be behind any of the vectors. */
const PHRASE = `${'abandon '.repeat(11)}about`;

const PERSONAL_MESSAGE = 3;

async function pairedWith(
  ur: SerializedUR,
  bridge: QrKeyringBridge,
): Promise<QrKeyring> {
  const keyring = qrKeyring({ bridge })();
  await keyring.init({ ur });
  return keyring;
}

function* frameCases({ name, ur, text }: UrVector): Generator<Case> {
  if (text !== undefined) {
    yield {
      name: `${name}: its text is read and written`,
      run: (): void => {
        assert.deepEqual(new UrScanner().receive(text).ur, ur);
        const frames = urFrames(ur, { maxFragmentLength: 2000 });
        assert.equal(frames.next(), text.toUpperCase());
      },
    };
  }
}

function* pairingCases({ name, ur, decoded }: UrVector): Generator<Case> {
  if (decoded.firstAddress === undefined) {
    const { bridge } = simulatedQrDevice({ mnemonic: PHRASE });
    yield {
      name: `${name}: is refused, as it holds no Ethereum key`,
      run: async () =>
        assert.rejects(pairedWith(ur, bridge), /no Ethereum key/u),
    };
    return;
  }
  const first = textOf(decoded.firstAddress);
  const fingerprint = textOf(decoded.sourceFingerprint);
  const { bridge } = simulatedQrDevice({ mnemonic: PHRASE, fingerprint });
  yield {
    name: `${name}: pairs with its address, path and fingerprint`,
    run: async (): Promise<void> => {
      const keyring = await pairedWith(ur, bridge);
      assert.deepEqual(await keyring.addAccounts(1), [first.toLowerCase()]);
      const record = JSON.stringify(keyring.serialize());
      assert(record.includes(`"xfp":"${fingerprint}"`));
      assert(record.includes(`"hdPath":"m/${textOf(decoded.origin)}"`));
      assert.equal(keyring.getName(), decoded.name);
    },
  };
  const signs = `${name}: the simulator has its key, and signs for it`;
  const wallet = HDNodeWallet.fromPhrase(PHRASE);
  yield wallet.address === first
    ? {
        name: signs,
        run: async (): Promise<void> => {
          const { cbor } = simulatedQrDevice({
            mnemonic: PHRASE,
          }).pairingCode();
          assert(cbor.includes(textOf(decoded.key)));
          assert(cbor.includes(textOf(decoded.chainCode)));
          const keyring = await pairedWith(ur, bridge);
          await keyring.addAccounts(1);
          assert.equal(
            await keyring.signPersonalMessage(first, 'hi'),
            wallet.signMessageSync('hi'),
          );
        },
      }
    : { name: signs, skip: 'its phrase is unknown' };
}

function* signatureCases({ name, ur, decoded }: UrVector): Generator<Case> {
  const check = (requestId: string): unknown =>
    checkScan({ type: 'sign', request: { requestId, payload: ur } }, ur);
  yield {
    name: `${name}: answers its own request, and no other`,
    run: (): void => {
      assert.deepEqual(check(textOf(decoded.requestId)), ur);
      assert.throws(() => check('00'.repeat(16)), /earlier request/u);
    },
  };
  yield {
    name: `${name}: recovers to its account`,
    skip: 'the data names no signer for it',
  };
}

function* requestCases(vector: UrVector): Generator<Case> {
  const { name, ur, decoded } = vector;
  const data = getBytes(`0x${textOf(decoded.signData)}`);
  const isMessage = decoded.dataType === PERSONAL_MESSAGE;
  const fingerprint = textOf(decoded.sourceFingerprint);
  const path = `m/${textOf(decoded.path)}`;
  yield {
    name: `${name}: the simulator signs it as ethers does`,
    run: (): void => {
      const { cbor } = simulatedQrDevice({
        mnemonic: PHRASE,
        fingerprint,
      }).signatureCode(ur);
      const answer = ETHSignature.fromCBOR(toBuffer(getBytes(`0x${cbor}`)));
      const { r, s } = HDNodeWallet.fromPhrase(
        PHRASE,
        '',
        path,
      ).signingKey.sign(isMessage ? hashMessage(data) : keccak256(data));
      assert.equal(answer.getRequestId()?.toString('hex'), decoded.requestId);
      assert.equal(
        answer.getSignature().toString('hex', 0, 64),
        r.slice(2) + s.slice(2),
      );
    },
  };
  const writes = `${name}: the keyring writes the same request`;
  const transaction = isMessage
    ? undefined
    : Transaction.from(`0x${textOf(decoded.signData)}`);
  yield transaction?.chainId === 0n
    ? {
        name: writes,
        skip: 'its transaction is bound to no chain, which Keyward refuses to sign',
      }
    : {
        name: writes,
        run: async () => expectSameRequest(vector, transaction ?? data),
      };
}

/** The request's id is random, and the vector's account is of an unknown phrase. */
async function expectSameRequest(
  { ur, decoded }: UrVector,
  content: Transaction | Uint8Array,
): Promise<void> {
  const fingerprint = textOf(decoded.sourceFingerprint);
  const device = simulatedQrDevice({ mnemonic: PHRASE, fingerprint });
  const shown: (QrSignRequest | undefined)[] = [];
  const keyring = await pairedWith(device.pairingCode(), {
    requestScan: async (scan) => {
      shown.push(scan.request);
      return device.bridge.requestScan(scan);
    },
  });
  const [address = ''] = await keyring.addAccounts(1);
  if (content instanceof Transaction) {
    const { type, chainId, nonce, gasLimit: gas, to, value, data } = content;
    const { gasPrice, maxFeePerGas, maxPriorityFeePerGas } = content;
    const params = [
      {
        type,
        chainId,
        nonce,
        gas,
        to,
        value,
        data,
        gasPrice,
        maxFeePerGas,
        maxPriorityFeePerGas,
      },
    ];
    await keyring.handleRequest({
      address,
      request: { method: 'eth_signTransaction', params },
    });
  } else {
    await keyring.signPersonalMessage(address, content);
  }
  const [request] = shown;
  assert(request);
  assert.deepEqual(request.payload, {
    type: ur.type,
    cbor: ur.cbor
      .replace(textOf(decoded.requestId), request.requestId.replaceAll('-', ''))
      .replace(/(?<=0654)[0-9a-f]{40}$/u, address.slice(2)),
  });
}

function vendorSet(name: string): ConformanceSet {
  const casesByType: Record<string, typeof pairingCases> = {
    'eth-signature': signatureCases,
    'eth-sign-request': requestCases,
  };
  return {
    name,
    cases: (folder) =>
      readUrVectors(folder, name).flatMap((vector) => [
        ...frameCases(vector),
        ...(casesByType[vector.ur.type] ?? pairingCases)(vector),
      ]),
  };
}

export const keystone = vendorSet('keystone');

export const airgap = vendorSet('airgap');
