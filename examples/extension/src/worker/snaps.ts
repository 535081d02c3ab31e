import { httpLoader, npmLoader, snapHost } from 'keyward/snaps';
import { offscreenRuntime } from 'keyward/snaps/browser';

/** Loads `local:` snaps from loopback, and `npm:` ones if the build names a registry. */
export function exampleSnapHost(): ReturnType<typeof snapHost> {
  const local = httpLoader();
  const npm = SNAP_REGISTRY ? npmLoader({ registry: SNAP_REGISTRY }) : local;
  return snapHost({
    runtime: offscreenRuntime({ page: 'offscreen.html' }),
    load: async (id, range) => (id.startsWith('npm:') ? npm : local)(id, range),
  });
}
