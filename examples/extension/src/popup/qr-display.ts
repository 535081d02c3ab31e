import { urFrames } from 'keyward/keyring-qr';
import type { SerializedUR } from 'keyward/keyring-qr';
import { encode } from 'uqr';

import { h } from './dom.js';

const FRAME_MS = 200;

/** An animated QR code. It is black on white in any theme, as devices need. */
export function qrDisplay(ur: SerializedUR, signal: AbortSignal): HTMLElement {
  const canvas = h('canvas', {
    className: 'qr',
    role: 'img',
    ariaLabel: 'QR code for the device',
  });
  const frames = urFrames(ur);
  const draw = (): void => {
    const { size, data } = encode(frames.next(), { ecc: 'L', border: 4 });
    const pixels = Uint8ClampedArray.from(
      data
        .flat()
        .flatMap((isDark) => (isDark ? [0, 0, 0, 255] : [255, 255, 255, 255])),
    );
    canvas.width = size;
    canvas.height = size;
    canvas.getContext('2d')?.putImageData(new ImageData(pixels, size), 0, 0);
  };
  draw();
  const timer = setInterval(draw, FRAME_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
  return canvas;
}
