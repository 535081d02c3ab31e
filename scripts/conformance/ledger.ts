// LedgerJS's recordings. Keyring, bridge and kit must send the recorded commands
// and make the right result of the recorded answers. The simulator must take the
// same commands, and give the same answers where the device's phrase is known.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { ledgerKeyring } from '@keyward/keyring-ledger';
import type { LedgerBridge, LedgerKeyring } from '@keyward/keyring-ledger';
import { simulatedLedger } from '@keyward/testing';
import { computeAddress, HDNodeWallet, Transaction } from 'ethers';

import { connectKit } from '../../packages/keyring-ledger/test/kit.js';
import {
  readRecordings,
  readRequest,
  readSignature,
  recordedSigner,
  signedIn,
  withoutUnusedTypes,
} from './ledger-recordings.js';
import type { Exchange, Recording } from './ledger-recordings.js';
import type { Case, ConformanceSet } from './set.js';

/** The default phrase of Speculos, Ledger's emulator. */
const SPECULOS =
  'glory promote mansion idle axis finger extra february uncover one trip resource lawn turtle enact monster seven myth punch hobby comfort wild raise skin';

const MADE_WITH_SPECULOS = /^1[5-8](-|$)|EIP1559|EIP2930/u;

const FROM_SERVERS =
  "its clear-signing data comes from Ledger's servers, which are never contacted";

/** Why the keyring is not checked against a recording. The simulator still is. */
const NOT_SENT: [RegExp, string][] = [
  [/filtered|ERC20-OK/u, FROM_SERVERS],
  [/chainId-0/u, 'Keyward refuses transactions without a chain id'],
  [/5Bytes/u, 'it signs RLP that is not canonical, which Keyward never writes'],
  [/with-chain-ID/u, 'the keyring shows an address without naming a chain'],
  [/HashedMessage/u, 'the keyring signs no hashes without their typed data'],
  [/^version|Configuration/u, 'only the kit reads the version and settings'],
];

/** Why the simulator is not checked against a recording. */
const NOT_SIMULATED: [RegExp, string][] = [
  [/^version|Configuration/u, 'the simulator is another version of the app'],
];

/** The commands that carry a request, as opposed to the kit's own questions. */
const SIGNING = /^e0(04|08|0c|1a|1c)/u;

export const ledger: ConformanceSet = {
  name: 'ledger',
  *cases(folder) {
    const root = join(folder, 'ledgerjs');
    const messages = readdirSync(join(root, 'messages'));
    for (const kind of ['apdus', 'exchanges']) {
      for (const [name, exchanges] of readRecordings(join(root, kind))) {
        const file = messages.find((each) => parseInt(each) === parseInt(name));
        const message =
          file && readFileSync(join(root, 'messages', file), 'utf8');
        const recording = { name, exchanges, message };
        yield toCase(
          `${kind}/${name}: keyring`,
          NOT_SENT,
          recording,
          checkKeyring,
        );
        yield toCase(
          `${kind}/${name}: simulator`,
          NOT_SIMULATED,
          recording,
          checkSimulator,
        );
      }
    }
  },
};

function toCase(
  name: string,
  skips: [RegExp, string][],
  recording: Recording,
  check: (recording: Recording) => Promise<void>,
): Case {
  const [, skip] = skips.find(([names]) => names.test(recording.name)) ?? [];
  return skip ? { name, skip } : { name, run: async () => check(recording) };
}

async function checkSimulator(recording: Recording): Promise<void> {
  const { name, exchanges } = recording;
  const device = simulatedLedger({ mnemonic: SPECULOS });
  device.configure({ blindSigning: name !== 'ERC20-KO' });
  const answered: Exchange[] = [];
  for (const { command, answer: recorded } of exchanges) {
    const bytes = await device.exchange(Buffer.from(command, 'hex'));
    const answer = Buffer.from(bytes).toString('hex');
    answered.push({ command, answer });
    assert.equal(answer.slice(-4), recorded.slice(-4), 'another status word');
    // A token's answer is its slot on the device, and older apps give none.
    if (!command.startsWith('e00a')) {
      assert.equal(answer.length, recorded.length, 'another length of answer');
    }
  }
  if (MADE_WITH_SPECULOS.test(name)) {
    assert.deepEqual(readSignature(answered), readSignature(exchanges));
  }
  if (!/^getAddress|KO$/u.test(name)) {
    const { path, digest } = signedIn(recording);
    const { signingKey } = HDNodeWallet.fromPhrase(SPECULOS, '', path);
    assert.equal(
      recordedSigner({ ...recording, exchanges: answered }, digest),
      signingKey.publicKey,
      'another signer',
    );
  }
}

async function checkKeyring(recording: Recording): Promise<void> {
  const { name, message } = recording;
  const exchanges = withoutUnusedTypes(recording);
  if (name === 'getAddress') {
    await checkAddress(exchanges);
    return;
  }
  const { path, payload, digest } = signedIn(recording);
  const isRefusal = name.endsWith('KO');
  const publicKey = isRefusal
    ? HDNodeWallet.fromPhrase(SPECULOS).publicKey
    : recordedSigner(recording, digest);
  const address = computeAddress(publicKey);
  if (MADE_WITH_SPECULOS.test(name)) {
    assert.equal(address, HDNodeWallet.fromPhrase(SPECULOS, '', path).address);
  }

  const { bridge, sent } = await replay(exchanges, {
    blindSigning: !isRefusal,
  });
  const keyring = await holding(address, path, {
    ...bridge,
    // The recordings hold no key, so the signer's is recovered from its signature.
    getPublicKey: async () => ({ publicKey, chainCode: '00'.repeat(32) }),
  });
  const { v, r, s } = readSignature(exchanges);
  const signature = `${r}${s.slice(2)}${v.toString(16)}`;
  if (message) {
    assert.equal(await keyring.signTypedData(address, message), signature);
  } else if (name === 'signPersonalMessage') {
    const data = `0x${payload.slice(8)}`;
    assert.equal(await keyring.signPersonalMessage(address, data), signature);
  } else if (isRefusal) {
    await assert.rejects(signTransaction(keyring, address, payload), {
      code: 'device-setup-required',
    });
    return;
  } else {
    const signed = Transaction.from(
      await signTransaction(keyring, address, payload),
    );
    assert.deepEqual(
      [signed.from, signed.unsignedHash, signed.signature?.r],
      [address, digest, r],
    );
  }
  assert.deepEqual(
    sent.filter((command) => SIGNING.test(command)),
    exchanges.map(({ command }) => command),
  );
}

async function checkAddress(exchanges: Exchange[]): Promise<void> {
  const { path } = readRequest(exchanges);
  const answer = exchanges[0]?.answer ?? '';
  const address = `0x${Buffer.from(answer.slice(134, -4), 'hex').toString()}`;
  const device = simulatedLedger({ mnemonic: SPECULOS });
  // The bridge also asks for the chain code, which this recording lacks.
  const extended = `${answer.slice(0, -4)}${'00'.repeat(32)}9000`;
  const { bridge } = await connectKit(async (apdu) =>
    apdu[1] === 2 ? Buffer.from(extended, 'hex') : device.exchange(apdu),
  );
  await (await holding(address, path, bridge)).showAddress(address);
}

/** The kit on a device that answers requests from the recording. */
async function replay(
  exchanges: Exchange[],
  settings: { blindSigning: boolean },
): ReturnType<typeof connectKit> {
  const device = simulatedLedger({ mnemonic: SPECULOS });
  device.configure(settings);
  let next = 0;
  return connectKit(async (apdu) => {
    if (!SIGNING.test(Buffer.from(apdu).toString('hex'))) {
      return device.exchange(apdu);
    }
    const answer = exchanges[next % exchanges.length]?.answer ?? '';
    next += 1;
    return Buffer.from(answer, 'hex');
  });
}

async function holding(
  address: string,
  hdPath: string,
  bridge: LedgerBridge,
): Promise<LedgerKeyring> {
  const keyring = ledgerKeyring({ bridge })();
  await keyring.deserialize({
    accounts: [address],
    accountDetails: { [address]: { hdPath } },
    keyward: { walletId: 'recorded' },
  });
  return keyring;
}

async function signTransaction(
  keyring: LedgerKeyring,
  address: string,
  unsigned: string,
): Promise<string> {
  const given = Transaction.from(`0x${unsigned}`);
  const { type, chainId, nonce, gasLimit, to, value, data } = given;
  const { gasPrice, maxFeePerGas, maxPriorityFeePerGas, accessList } = given;
  const fields = Object.entries({
    ...{ type, chainId, nonce, gas: gasLimit, to, value, data },
    ...{ gasPrice, maxFeePerGas, maxPriorityFeePerGas, accessList },
  }).filter(([, field]) => field !== null);
  return keyring.handleRequest({
    address,
    request: {
      method: 'eth_signTransaction',
      params: [Object.fromEntries(fields)],
    },
  });
}
