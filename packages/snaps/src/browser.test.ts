// What needs a real extension is in test/browser/snaps.test.ts.
import { hostSnapFrames, offscreenRuntime } from './browser.js';

describe('the browser runtime', () => {
  it('says where it belongs when it is used elsewhere', () => {
    expect(() => offscreenRuntime({ page: 'offscreen.html' })).toThrow(
      expect.objectContaining({
        code: 'device-unavailable',
        message: expect.stringContaining('service worker'),
      }),
    );
  });

  it.each([undefined, 5, '', 'https://x.example/a', '//x.example/a', 'a#b'])(
    'refuses %p as a file of the extension',
    (frame) => {
      expect(() => hostSnapFrames({ frame, worker: 'worker.js' })).toThrow(
        expect.objectContaining({
          code: 'invalid-input',
          message: expect.stringContaining('`frame`'),
        }),
      );
    },
  );
});
