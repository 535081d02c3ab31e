import { UrScanner } from 'keyward/keyring-qr';
import type { SerializedUR } from 'keyward/keyring-qr';

import { messageOf } from '../ui-protocol.js';
import { watchCamera } from './camera.js';
import { h } from './dom.js';
import { framesIn } from './frames-in.js';
import { button, labelled } from './widgets.js';

/** Reads a code from the camera or from pasted text. If `onUr` rejects, the user may try again. */
export function qrScanner(
  onUr: (ur: SerializedUR) => Promise<unknown>,
  signal: AbortSignal,
): HTMLElement {
  const scanner = new UrScanner();
  const video = h('video', { autoplay: true, muted: true, hidden: true });
  const progress = h('progress', { hidden: true });
  const hint = h('p', { className: 'error', role: 'alert' });
  const pasted = h('textarea', { rows: 2, spellcheck: false });

  const receive = async (text: string): Promise<void> => {
    try {
      for (const frame of framesIn(text)) {
        const { done, total, ur } = scanner.receive(frame);
        Object.assign(progress, { hidden: !!ur, max: total, value: done });
        if (ur) {
          await onUr(ur);
          break;
        }
      }
      hint.replaceChildren();
    } catch (error) {
      hint.replaceChildren(messageOf(error));
    }
  };

  const start = button('Scan with the camera', async () => {
    [start.hidden, video.hidden] = [true, false];
    video.scrollIntoView({ block: 'center' });
    await watchCamera(video, receive, signal).catch(() => {
      hint.replaceChildren('No camera is on. Allow one, or paste the code.');
    });
    [start.hidden, video.hidden] = [false, true];
  });
  pasted.oninput = (): void => void receive(pasted.value);

  const pasteBox = labelled('Or paste its text', pasted);
  return h('div', 'scanner', start, video, progress, hint, pasteBox);
}
