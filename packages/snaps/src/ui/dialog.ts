import { isKeyringError, isList } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { invalidParams } from '../errors.js';
import { whenUnlocked } from '../host.js';
import type { Asker } from '../host.js';
import { dialog } from '../permissions/plain.js';
import { footerOf } from './content.js';
import { prop } from './element.js';
import type { Element } from './element.js';
import type { Interface, Showing, UserEvent } from './interface.js';
import { SnapConfirmationType } from './templates.js';

type Style = {
  kind: 'alert' | 'confirmation' | 'prompt' | 'custom';
  placeholder: string;
};

type Answer = { isSubmitted: boolean; value?: unknown };

const onUserInput = { names: ['onUserInput'], permission: dialog } as const;

/** Resolves to what `snap_dialog` answers. */
export async function showDialog(
  asker: Asker,
  shown: Interface,
  style: Style,
): Promise<Json> {
  if (shown.showing) {
    throw invalidParams('That interface is in a dialog already. Wait for it.');
  }
  return asker.instance.whileWanted(asker, async (signal) =>
    converse({ ...asker, signal }, shown, style),
  );
}

async function converse(
  asker: Asker,
  shown: Interface,
  style: Style,
): Promise<Json> {
  const { host, snap, signal } = asker;
  host.lifetime.check(signal);
  const closing = new AbortController();
  const close = (): void => closing.abort();
  let resolved: Json | undefined;
  const showing: Showing = {
    redraw: () => undefined,
    resolve(value) {
      resolved = value;
      close();
    },
    async send(event) {
      await host.runner.call(snap.id, onUserInput, shown.apply(event), {
        signal,
      });
    },
  };
  shown.showing = showing;
  signal.addEventListener('abort', close);
  const prompter = { ...asker, signal: closing.signal };
  try {
    // A custom dialog comes back until the snap resolves it or the user cancels.
    for (;;) {
      const answer = await ask(prompter, shown, showing, style);
      const result = await conclude(answer, shown, showing, style);
      if (resolved !== undefined || result !== undefined) {
        return resolved ?? result ?? null;
      }
    }
  } catch (error) {
    if (resolved === undefined) {
      throw error;
    }
    return resolved;
  } finally {
    shown.showing = undefined;
  }
}

async function ask(
  asker: Asker,
  shown: Interface,
  showing: Showing,
  style: Style,
): Promise<Answer> {
  const { host, snap, instance, signal } = asker;
  await whenUnlocked(asker);
  const { id, result, update } = host.wallet.confirmations.open({
    origin: snap.id,
    type: SnapConfirmationType.Dialog,
    requestData: { ...style, name: snap.name },
    requestState: { ui: shown.ui },
    signal,
  });
  showing.confirmationId = id;
  showing.redraw = (): void => update({ ui: shown.ui });
  try {
    return { isSubmitted: true, value: await instance.waitFor(result) };
  } catch (error) {
    if (isKeyringError(error) && error.code === 'user-rejected') {
      return { isSubmitted: false };
    }
    throw error;
  }
}

/** Undefined if the dialog should be shown again. */
async function conclude(
  { isSubmitted, value }: Answer,
  shown: Interface,
  showing: Showing,
  { kind }: Style,
): Promise<Json | undefined> {
  const { cancel, submit } = kind === 'custom' ? footerOf(shown.nodes) : {};
  if (!isSubmitted) {
    if (cancel) {
      // The user has refused, whatever the snap makes of the click.
      await showing.send(click(cancel)).catch(() => undefined);
    }
    return kind === 'confirmation' ? false : null;
  }
  const typed = (isList(value) ? value : [value]).map((each) =>
    typeof each === 'string' ? each : undefined,
  );
  const inputs = shown.controls.filter((at) => at.element.type === 'input');
  inputs.forEach(({ element }, at) => {
    const name = prop(element, 'name');
    if (typed[at] !== undefined) {
      shown.apply({ type: 'InputChangeEvent', name, value: typed[at] });
    }
  });
  if (submit) {
    const form = prop(submit, 'form');
    await showing.send(click(submit));
    if (form) {
      await showing.send({ type: 'FormSubmitEvent', name: form });
    }
    return undefined;
  }
  if (kind === 'prompt') {
    return typed.at(-1) ?? '';
  }
  return kind === 'confirmation' ? true : null;
}

function click(button: Element): UserEvent {
  return { type: 'ButtonClickEvent', name: prop(button, 'name') };
}
