import { KeyringError } from './errors.js';
import { Lifetime } from './lifetime.js';
import { withoutLastMatch, withoutTraces } from './traces.js';

const isPooled = () => Buffer.from('text').buffer.byteLength > 4;

describe('the last match of a regular expression', () => {
  it('is forgotten when the work throws', () => {
    const work = () => {
      /s/u.exec('secret');
      throw new Error('failed');
    };
    let left;
    try {
      withoutLastMatch(work);
    } catch {
      left = RegExp.input;
    }
    expect(left).toBe('-');
  });

  it('is forgotten at the end of a lifetime, whoever made it', () => {
    const lifetime = new Lifetime('Locked.');
    /s/u.exec('secret');
    lifetime.end();
    const left = RegExp.input;
    expect(left).toBe('-');
  });
});

describe("Node's pool of small Buffers", () => {
  it('is off until the last of several calls has settled, and then is as it was', async () => {
    const { poolSize } = Buffer;
    let fail;
    const first = withoutTraces(async () => isPooled());
    const second = withoutTraces(
      () => new Promise((_resolve, reject) => (fail = reject)),
    );
    expect(await first).toBe(false);
    expect(isPooled()).toBe(false);
    fail(new Error('failed'));
    await expect(second).rejects.toThrow('failed');
    expect([isPooled(), Buffer.poolSize]).toEqual([true, poolSize]);
  });
});

describe('a KeyringError', () => {
  it('has its name and its caller in its stack', () => {
    expect(new KeyringError('locked', 'Text.').stack).toMatch(
      /^KeyringError: Text\.\n.*traces\.test/u,
    );
  });

  it('takes a cause that is its own cause, or that cannot be read', () => {
    const loop = new Error('loop');
    loop.cause = loop;
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    for (const cause of [loop, proxy]) {
      expect(
        new KeyringError('locked', 'Text.', { cause }).cause === cause,
      ).toBe(true);
    }
  });
});
