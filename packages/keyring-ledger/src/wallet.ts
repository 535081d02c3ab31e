import { HARDENED, spellPath } from '@keyward/keyring-api/internal';
import {
  ExtendedKey,
  pathSteps,
  placesOf,
} from '@keyward/keyring-hardware/internal';
import type {
  DeviceTurn,
  Place,
  Wallet,
} from '@keyward/keyring-hardware/internal';

import type { LedgerBridge } from './bridge.js';
import { accountPath, LedgerPath } from './layout.js';
import type { LedgerSetup } from './record.js';

/** Device ids do not last, so a wallet is known by this key, whatever its layout. */
const IDENTITY_PATH = "m/44'/60'/0'";

/** Each Ledger Live account costs a call to the device, so few are searched. */
const SHORT_SEARCH = 20;

/** As far as MetaMask looks. */
const LONG_SEARCH = 1000;

/** The wallet that the device holds now. */
export async function openWallet(
  bridge: LedgerBridge,
  setup: LedgerSetup,
  turn: DeviceTurn,
): Promise<Wallet<LedgerSetup>> {
  const keys = new Map<string, ExtendedKey>();
  const keyAt = async (path: string): Promise<ExtendedKey> => {
    const key =
      keys.get(path) ??
      new ExtendedKey(
        await turn.ask(async () =>
          bridge.getPublicKey({ path, display: false }),
        ),
      );
    keys.set(path, key);
    return key;
  };
  return {
    id: (await keyAt(IDENTITY_PATH)).publicKey,
    setup,
    pathAt: (index) => accountPath(setup.hdPath, index),
    addressAt: async (path) => {
      const steps = pathSteps(path) ?? [];
      // Siblings follow from their parent's key, without a call for each.
      const last = steps.slice(1).slice(-1);
      const below = last.filter((step) => step < HARDENED);
      const above = steps.slice(0, steps.length - below.length);
      return (await keyAt(spellPath(above))).addressAt(below);
    },
    search: () => searchPlaces(setup.hdPath),
  };
}

/** MetaMask let users change the layout and keep their accounts, so all are tried. */
function* searchPlaces(hdPath: string): Generator<Place> {
  const layouts = new Set([hdPath, ...Object.values(LedgerPath)]);
  for (const layout of layouts) {
    yield* placesOf((index) => accountPath(layout, index), SHORT_SEARCH);
  }
  layouts.delete(LedgerPath.LedgerLive);
  for (const layout of layouts) {
    yield* placesOf(
      (index) => accountPath(layout, index),
      LONG_SEARCH - SHORT_SEARCH,
      SHORT_SEARCH,
    );
  }
}
