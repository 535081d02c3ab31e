import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

function findChromium() {
  const onPath = ['chromium', 'chromium-browser'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) {
    throw new Error('Install Chromium, or set CHROMIUM to its path.');
  }
  return found;
}

/** Starts Chromium with an unpacked extension, and waits for its service worker. */
export async function launchExtension(extension, profile, flags = []) {
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: findChromium(),
    args: [
      `--disable-extensions-except=${extension}`,
      `--load-extension=${extension}`,
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-gpu',
      '--disable-quic',
      '--disable-sync',
      ...flags,
    ],
  });
  try {
    const worker =
      context.serviceWorkers()[0] ??
      (await context.waitForEvent('serviceworker'));
    return { context, worker };
  } catch (error) {
    await context.close();
    throw error;
  }
}
