import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

const START_TIMEOUT_MS = 30_000;

export type Anvil = {
  url: string;
  /** Makes one JSON-RPC call, and rejects with the node's message if it fails. */
  rpc(method: string, ...params: unknown[]): Promise<unknown>;
  stop(): Promise<void>;
};

/** Starts a local Ethereum node on a free loopback port. */
export async function startAnvil(flags: string[] = []): Promise<Anvil> {
  const child = spawn(
    binaryPath(),
    ['--host', '127.0.0.1', '--port', '0', ...flags],
    { stdio: ['ignore', 'pipe', 'inherit'] },
  );
  const kill = (): void => {
    child.kill();
  };
  process.once('exit', kill);
  const stop = async (): Promise<void> => {
    process.off('exit', kill);
    if (child.kill()) {
      await once(child, 'exit');
    }
  };

  try {
    const url = await listeningUrl(child);
    return {
      url,
      rpc: async (method, ...params) => call(url, method, params),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

// The binary itself, not its launcher, so that the process we end is the node.
function binaryPath(): string {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch;
  const file = process.platform === 'win32' ? 'anvil.exe' : 'anvil';
  return createRequire(import.meta.url).resolve(
    `@foundry-rs/anvil-${process.platform}-${arch}/bin/${file}`,
  );
}

async function listeningUrl(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new Error('anvil did not start within 30 seconds.'));
    }, START_TIMEOUT_MS).unref();
    let output = '';
    const onData = (chunk: Buffer): void => {
      output += chunk.toString();
      const address = /Listening on (127\.0\.0\.1:\d+)\s/u.exec(output)?.[1];
      if (address) {
        clearTimeout(timer);
        child.stdout?.off('data', onData).resume();
        resolve(`http://${address}`);
      }
    };
    child.stdout?.on('data', onData);
    child.once('error', reject);
    child.once('exit', (code) => {
      reject(new Error(`anvil exited with code ${code} before it listened.`));
    });
  });
}

async function call(
  url: string,
  method: string,
  params: unknown[],
): Promise<unknown> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
  });
  const answer: unknown = await response.json();
  if (typeof answer === 'object' && answer !== null && 'result' in answer) {
    return answer.result;
  }
  throw new Error(`${method} failed: ${JSON.stringify(answer)}`);
}
