// Requests, through the controller to a key and to each make of device.
import assert from 'node:assert/strict';

import { Transaction } from 'ethers';
import { KeyringController, KeyringType, passworderEncryptor } from 'keyward';
import { wasmSecp256k1 } from 'keyward/secp256k1-wasm';

import { A0, derived, PASSWORD, PHRASE } from '../../support/wallets.js';
import { add, DEVICE_TYPES, everyBuilder } from '../builders.js';
import { samplesFor } from '../requests.js';
import { toText, toValue } from './mutations.js';
import { outcomeOf } from './run.js';

const { keyringBuilders } = everyBuilder(PHRASE, {
  secp256k1: await wasmSecp256k1(),
});
const controller = new KeyringController({
  keyringBuilders,
  encryptor: passworderEncryptor({ iterations: 1 }),
});
await controller.createVault({ password: PASSWORD });
await add(controller, KeyringType.Hd, { mnemonic: PHRASE });
for (const type of DEVICE_TYPES.slice(0, 3)) {
  await add(controller, type, undefined, [0]);
}
const [software, ...devices] = controller.listAccounts();
const samples = await samplesFor(derived(0));

/** A device with the same key gives the same answer, or says that it cannot. */
async function ask(request) {
  const answer = await controller.handleRequest({
    account: software.id,
    request,
  });
  assert.equal(typeof answer, 'string');
  for (const { id, keyring } of devices) {
    const { result, code } = await outcomeOf(() =>
      controller.handleRequest({ account: id, request }),
    );
    assert.ok(
      result === answer || /^(unsupported-method|limit-exceeded)$/u.test(code),
      `${keyring.type} answered ${code ?? result}.`,
    );
  }
  return answer;
}

const paramsOf = (wanted) =>
  samples.filter(({ method }) => method === wanted).map(({ params }) => params);
const METHODS = [...new Set(samples.map(({ method }) => method))];

export const REQUEST_PARSERS = [
  ...METHODS.map((method) => ({
    name: `the params of ${method}`,
    samples: paramsOf(method),
    async read(input) {
      const answer = await ask({ method, params: toValue(input) });
      if (method === 'eth_signTransaction') {
        assert.equal(Transaction.from(answer).from.toLowerCase(), A0);
      }
      return answer;
    },
  })),
  {
    name: 'typed data as JSON text',
    samples: paramsOf('eth_signTypedData_v4').map(([, data]) => data),
    texts: paramsOf('eth_signTypedData_v4').map(([, data]) => toText(data)),
    read: async (input) =>
      ask({
        method: 'eth_signTypedData_v4',
        params: [A0, typeof input === 'string' ? input : toText(input)],
      }),
  },
  {
    name: 'the call around a request',
    samples: [
      {
        account: A0,
        request: { method: 'personal_sign', params: ['hello', A0] },
        origin: 'https://dapp.example',
        opts: {},
      },
    ],
    read: async (input) => controller.handleRequest(toValue(input)),
  },
];
