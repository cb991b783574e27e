// Runs the programs of the build in WEFT_BIN_DIR.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ask, BIN, connect, serve } from '../web/support.js';

export const HAS_TRAINER = process.env.WEFT_TRAINER ? process.env.WEFT_TRAINER === '1' : existsSync(join(BIN, 'weft-train'));

const HAS_AVX2 = existsSync('/proc/cpuinfo') && /\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
/** What renders pass to `--vectors`, or `native` to leave the choice to weftd. Releases are recorded with `avx2`. */
export const VECTORS = process.env.WEFT_VECTORS ?? (HAS_AVX2 ? 'avx2' : 'native');

/**
 * @param {string} program
 * @param {string[]} args
 * @param {string} [cwd]
 * @returns {{status: number | null, stdout: string, stderr: string, error?: Error}}
 */
export const attempt = (program, args, cwd) => spawnSync(join(BIN, program), args, { cwd, encoding: 'utf8', env: { ...process.env, WEFT_KEY: '' } });

/**
 * Like `attempt`, but it must succeed.
 * @param {string} program
 * @param {string[]} args
 * @param {string} [cwd]
 * @returns {string} what it printed
 */
export function run(program, args, cwd) {
  const { status, stdout, stderr, error } = attempt(program, args, cwd);
  assert.equal(status, 0, `${program} ${args.join(' ')}: ${error ?? stderr}`);
  return stdout;
}

/** @typedef {{server: Awaited<ReturnType<typeof serve>>, client: Awaited<ReturnType<typeof connect>>}} Live */

/**
 * Starts a server with one client, and stops it when `use` is done.
 * @template T
 * @param {{scene?: string, args?: string[]}} options
 * @param {(live: Live) => Promise<T>} use
 * @returns {Promise<T>}
 */
export async function withServer(options, use) {
  const cleanups = [];
  const scope = { after: (cleanup) => cleanups.unshift(cleanup) };
  try {
    const server = await serve(scope, options);
    return await use({ server, client: await connect(scope, server) });
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
}

/**
 * Sends messages one by one, each when the one before is in force. None may be refused.
 * @param {Live} live
 * @param {...[string, ...(string | number)[]]} messages
 */
export async function sendAll({ client }, ...messages) {
  for (const message of messages) {
    client.send(...message);
    await client.sync();
    assert.deepEqual(client.inbox.filter(({ address }) => address === '/error'), []);
  }
}

/**
 * @param {Live} live
 * @returns {Promise<any[]>} the OSCQuery node of every address
 */
export async function addressNodes({ server }) {
  const flatten = (node) => [...(node.TYPE ? [node] : []), ...Object.values(node.CONTENTS ?? {}).flatMap(flatten)];
  return flatten((await ask(server, '/')).json());
}

/**
 * Sends a command that answers with many messages and then `/done`.
 * @param {Live} live
 * @param {string} command
 * @returns {Promise<any[][]>} the arguments of each
 */
export async function listing({ client }, command) {
  client.inbox.length = 0;
  client.send(command);
  while ((await client.next('/done'))[0] !== command);
  return client.inbox.filter(({ address }) => address === command).map(({ args }) => args);
}
