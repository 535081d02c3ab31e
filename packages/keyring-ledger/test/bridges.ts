import { simulatedLedger } from '@keyward/testing';

import { connectKit } from './kit.js';
import { keyringOn, PHRASE } from './samples.js';

const overJson = (bridge) =>
  Object.fromEntries(
    Object.entries(bridge).map(([name, call]) => [
      name,
      async (request = null) =>
        JSON.parse(
          JSON.stringify(
            (await call(JSON.parse(JSON.stringify(request)))) ?? null,
          ),
        ),
    ]),
  );

export const BRIDGES = [
  ["the simulator's bridge", async (device) => device.bridge],
  [
    "Ledger's kit",
    async (device) => (await connectKit(device.exchange)).bridge,
  ],
];

export async function setUpOn(bridgeTo, options) {
  const device = simulatedLedger({ mnemonic: PHRASE });
  // As if the bridge were in another document.
  const bridge = overJson(await bridgeTo(device));
  return { device, bridge, keyring: await keyringOn(bridge, options) };
}
