import { writeFileSync } from 'node:fs';

import jsQR from 'jsqr';
import { urFrames, UrScanner } from 'keyward/keyring-qr';
import { encode } from 'uqr';

const [WIDTH, HEIGHT] = [640, 480];

/** Reads an animated code as a device would: from pictures of the window. */
export async function scanScreen(page) {
  const scanner = new UrScanner();
  await page.getByRole('img', { name: 'QR code' }).waitFor();
  for (let shots = 0; shots < 100; shots += 1) {
    const png = (await page.screenshot()).toString('base64');
    const { pixels, width, height } = await page.evaluate(decodePng, png);
    const bytes = new Uint8ClampedArray(Buffer.from(pixels, 'base64'));
    const { ur, total } = scanner.receive(jsQR(bytes, width, height).data);
    if (ur) {
      return { ur, total };
    }
  }
  throw new Error('The code on screen never came together.');
}

async function decodePng(png) {
  const bytes = Uint8Array.from(atob(png), (char) => char.charCodeAt(0));
  const bitmap = await createImageBitmap(new Blob([bytes]));
  const { width, height } = bitmap;
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(bitmap, 0, 0);
  const { data } = context.getImageData(0, 0, width, height);
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([data]));
  await new Promise((resolve) => (reader.onload = resolve));
  return { pixels: reader.result.split(',')[1], width, height };
}

/** Writes a film of a device that shows `ur`, for Chromium to play as its camera. */
export function filmCode(path, ur) {
  const frames = urFrames(ur, { maxFragmentLength: 60 });
  const colourless = Buffer.alloc((WIDTH * HEIGHT) / 2, 128);
  const film = [
    Buffer.from(`YUV4MPEG2 W${WIDTH} H${HEIGHT} F4:1 Ip A1:1 C420jpeg\n`),
  ];
  for (let index = 0; index < frames.count * 3; index += 1) {
    film.push(Buffer.from('FRAME\n'), picture(frames.next()), colourless);
  }
  writeFileSync(path, Buffer.concat(film));
}

function picture(text) {
  const { size, data } = encode(text, { border: 4 });
  const scale = Math.floor(HEIGHT / size);
  return Buffer.alloc(WIDTH * HEIGHT).map((_, at) => {
    const row = data[Math.floor(at / WIDTH / scale)];
    return row?.[Math.floor((at % WIDTH) / scale)] ? 16 : 235;
  });
}
