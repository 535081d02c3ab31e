import { formatEnvelope } from '../src/envelope.js';

/** A format 1 envelope. Stores never decrypt, so `data` can be anything. */
export const vaultAt = (revision, data = `data${revision}`) =>
  formatEnvelope({
    fields: { data, iv: 'aXY=', salt: 'c2FsdA==' },
    header: { revision },
  });

/** An envelope as MetaMask writes it, with no revision or checksum. */
export const metamaskVault = (data = 'bWV0YW1hc2s=') =>
  JSON.stringify({ data, iv: 'aXY=', salt: 'c2FsdA==' });

export const revisionIn = (vault) => JSON.parse(vault).keyward.revision;

/** Raises the stored revision by `count`, one write at a time, retrying on conflicts. */
export async function increment(store, count, writer) {
  for (let done = 0; done < count;) {
    const before = await store.read();
    try {
      await store.write(vaultAt(revisionIn(before) + 1, writer), before);
      done += 1;
    } catch (error) {
      if (error.code !== 'vault-conflict') {
        throw error;
      }
    }
  }
}
