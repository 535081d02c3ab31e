import { KeyringTypes } from './enums.js';
import type { KeyringControllerState } from './types.js';

export function getDefaultKeyringState(): KeyringControllerState {
  return { isUnlocked: false, keyrings: [] };
}

/** The ids of the HD keyrings, in order. */
export function selectHdKeyringEntropySourceIds({
  keyrings,
}: Pick<KeyringControllerState, 'keyrings'>): string[] {
  return keyrings.flatMap(({ type, metadata }) =>
    type === KeyringTypes.hd ? metadata.id : [],
  );
}

export function selectPrimaryHdKeyringEntropySourceId(
  state: Pick<KeyringControllerState, 'keyrings'>,
): string | undefined {
  return selectHdKeyringEntropySourceIds(state).at(0);
}
