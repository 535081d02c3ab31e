// The parts of Ledger's Device Management Kit and Ethereum signer that the
// bridge uses. They are spelled out so that an app without the kits type-checks.

export type KitCommand = {
  readonly name: string;
  getApdu(): { ins: number; p2: number; data: Uint8Array };
};

/** What the kit lends an action to reach the device. */
export type KitApi = { sendCommand(command: KitCommand): Promise<unknown> };

export type KitAction = {
  readonly input: unknown;
  _execute(api: KitApi): unknown;
};

export type Kit = {
  executeDeviceAction(args: {
    sessionId: string;
    deviceAction: KitAction;
  }): unknown;
};

export type KitState<Output> = {
  status: string;
  output?: Output;
  error?: unknown;
  intermediateValue?: { requiredUserInteraction: string };
};

export type KitRun<Output> = {
  observable: {
    subscribe(observer: {
      next(state: KitState<Output>): void;
      error(error: unknown): void;
      complete(): void;
    }): unknown;
  };
  cancel(): void;
};

type Signing = KitRun<{ r: string; s: string }>;

export type KitSigner = {
  getAddress(
    path: string,
    options: { checkOnDevice: boolean; returnChainCode: boolean },
  ): KitRun<{ publicKey: string; chainCode?: string }>;
  signTransaction(path: string, transaction: Uint8Array): Signing;
  signMessage(path: string, message: Uint8Array): Signing;
  signTypedData(path: string, typedData: object): Signing;
  signDelegationAuthorization(
    path: string,
    chainId: number,
    address: string,
    nonce: number,
  ): Signing;
};

export type KitSignerBuilder<Dmk> = new (args: {
  dmk: Dmk;
  sessionId: string;
}) => { withContextModule(module: object): { build(): KitSigner } };
