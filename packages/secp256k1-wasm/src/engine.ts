import type { Secp256k1 } from '@keyward/eth-signing';
import { fromRecoverable, toRecoverable } from '@keyward/eth-signing/internal';
import { toKeyringError } from '@keyward/keyring-api/internal';
import { engine } from 'ox/wasm/Secp256k1';

const DETERMINISTIC = { prehash: false, extraEntropy: false };

/**
 * libsecp256k1 in WebAssembly. It gives the same bytes as the default engine,
 * and is just as synchronous once this has resolved.
 *
 * @example
 * hdKeyring({ secp256k1: await wasmSecp256k1() });
 */
export async function wasmSecp256k1(): Promise<Secp256k1> {
  const wasm = await load();
  const scrubSoon = scrubber(wasm);
  return {
    getPublicKey(privateKey): Uint8Array {
      scrubSoon();
      return wasm.getPublicKey(privateKey);
    },
    sign(digest, privateKey): ReturnType<Secp256k1['sign']> {
      scrubSoon();
      return fromRecoverable(wasm.sign(digest, privateKey, DETERMINISTIC));
    },
    recoverPublicKey: (digest, signature) =>
      wasm.recoverPublicKey(toRecoverable(signature), digest),
  };
}

async function load(): Promise<engine.ReturnType> {
  try {
    return await engine();
  } catch (error) {
    throw toKeyringError(
      error,
      'unsupported-method',
      "WebAssembly could not be started here. Allow 'wasm-unsafe-eval' in the content security policy, or leave `secp256k1` out to use the default engine.",
    );
  }
}

/**
 * ox zeroes the key, but values computed from it stay on the module's stack,
 * which cannot be reached from here. The same calls with a public number as the
 * key overwrite them. That costs a signature, so a run of calls shares one.
 */
function scrubber(wasm: engine.ReturnType): () => void {
  const decoy = new Uint8Array(32).fill(1);
  let isDue = false;
  return () => {
    if (isDue) {
      return;
    }
    isDue = true;
    setTimeout(() => {
      isDue = false;
      wasm.getPublicKey(decoy);
      wasm.sign(decoy, decoy, DETERMINISTIC);
    }, 0);
  };
}
