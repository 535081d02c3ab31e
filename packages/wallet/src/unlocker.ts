import { ConfirmationType } from '@keyward/confirmations';
import { isKeyringError } from '@keyward/keyring-api/internal';

import { ask } from './ask.js';
import { Code, locked, ProviderError } from './errors.js';
import type { Parts } from './parts.js';

const MAX_ATTEMPTS = 5;

type Prompt = { done: Promise<void>; abort: AbortController; waiting: number };

/** Asks for an unlock, once for all the waiting requests of an origin. */
export class Unlocker {
  readonly #parts: Parts;

  readonly #prompts = new Map<string, Prompt>();

  constructor(parts: Parts) {
    this.#parts = parts;
    const { messenger, confirmations } = parts;
    messenger.subscribe('KeyringController:unlock', () => {
      for (const view of confirmations.list()) {
        if (view.type === ConfirmationType.Unlock) {
          confirmations.submit(view);
        }
      }
    });
  }

  async wait(origin: string, signal?: AbortSignal): Promise<void> {
    const { lifetime } = this.#parts;
    lifetime.check(signal);
    if (this.#isUnlocked()) {
      return;
    }
    const prompt = this.#prompts.get(origin) ?? this.#start(origin);
    prompt.waiting += 1;
    try {
      await lifetime.race(prompt.done, signal);
    } finally {
      prompt.waiting -= 1;
      if (prompt.waiting === 0) {
        this.#prompts.delete(origin);
        prompt.abort.abort();
      }
    }
  }

  #start(origin: string): Prompt {
    const abort = new AbortController();
    const done = this.#prompt(origin, abort.signal);
    const prompt = { done, abort, waiting: 0 };
    this.#prompts.set(origin, prompt);
    return prompt;
  }

  async #prompt(origin: string, signal: AbortSignal): Promise<void> {
    const { controller } = this.#parts;
    if (!(await controller.hasVault())) {
      throw new ProviderError(
        Code.Unauthorized,
        'The wallet is not set up yet. Ask the user to open it first.',
      );
    }
    for (let attempt = 0; !this.#isUnlocked(); attempt += 1) {
      if (attempt === MAX_ATTEMPTS) {
        throw locked();
      }
      const password = await ask(this.#parts, {
        origin,
        type: ConfirmationType.Unlock,
        requestData: { wasWrong: attempt > 0 },
        signal,
      });
      if (!this.#isUnlocked()) {
        await this.#tryPassword(password);
      }
    }
  }

  async #tryPassword(password: unknown): Promise<void> {
    if (typeof password !== 'string') {
      throw locked();
    }
    this.#parts.lifetime.check();
    try {
      await this.#parts.controller.unlock({ password });
    } catch (error) {
      if (!isKeyringError(error) || error.code !== 'wrong-password') {
        throw error;
      }
    }
  }

  #isUnlocked(): boolean {
    return this.#parts.controller.state.isUnlocked;
  }
}
