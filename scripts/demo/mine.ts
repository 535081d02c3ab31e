import { setTimeout as sleep } from 'node:timers/promises';

import type { KeyringController } from 'keyward';

import { startAnvil } from '../anvil.js';
import type { Anvil } from '../anvil.js';
import { say, step } from './terminal.js';

const ETHER = 10n ** 18n;
const RECIPIENT = '0x000000000000000000000000000000000000dead';

/** Starts a node, and has it mine one transfer from each of the controller's accounts. */
export async function mineFromEach(
  controller: Pick<KeyringController, 'listAccounts' | 'handleRequest'>,
): Promise<void> {
  step('Start a local node (anvil)');
  const node = await startAnvil();
  try {
    const chainId = await node.rpc('eth_chainId');
    say(`${node.url}, chain ${Number(chainId)}`);

    step('Sign a transaction from each account, and have it mined');
    for (const { id, address } of controller.listAccounts()) {
      await node.rpc('anvil_setBalance', address, `0x${ETHER.toString(16)}`);
      const transaction = {
        chainId,
        nonce: await node.rpc('eth_getTransactionCount', address, 'pending'),
        to: RECIPIENT,
        value: ETHER / 100n,
        gas: 21_000,
        maxFeePerGas: await node.rpc('eth_gasPrice'),
        maxPriorityFeePerGas: 1,
      };
      const raw = await controller.handleRequest({
        account: id,
        request: { method: 'eth_signTransaction', params: [transaction] },
      });
      const hash = String(await node.rpc('eth_sendRawTransaction', raw));
      const { from, status, blockNumber } = await receiptOf(node, hash);
      if (from !== address || status !== '0x1') {
        throw new Error(`${hash} did not succeed from ${address}.`);
      }
      say(`${address}  mined in block ${Number(blockNumber)}  ${hash}`);
    }
  } finally {
    await node.stop();
  }
}

async function receiptOf(
  node: Anvil,
  hash: string,
): Promise<Record<string, unknown>> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const receipt = await node.rpc('eth_getTransactionReceipt', hash);
    if (typeof receipt === 'object' && receipt !== null) {
      return { ...receipt };
    }
    await sleep(50);
  }
  throw new Error(`${hash} was not mined within 10 seconds.`);
}
