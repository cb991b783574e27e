// The real daemon, and a client of it that shares no code with ours.

import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import osc from 'osc';
import WebSocket from 'ws';

export const BIN = process.env.WEFT_TSAN_BIN_DIR ?? process.env.WEFT_BIN_DIR ?? new URL('../../build/bin', import.meta.url).pathname;

/** Polls until `probe` gives something true. The deadline is only there to end a failing test. */
export async function eventually(probe, what = String(probe)) {
  for (const deadline = Date.now() + 60000; Date.now() < deadline; await pause(30)) {
    const result = await probe();
    if (result) return result;
  }
  assert.fail(`never came true: ${what}`);
}

const folders = [];
process.on('exit', () => folders.forEach((path) => rmSync(path, { recursive: true, force: true })));

/** It outlasts the test, since a server saves its state as it stops. */
export function folder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), 'weft-web-'));
  folders.push(path);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text);
  return path;
}

/**
 * `weftd` on free loopback ports. It must end cleanly, which is how the sanitizers' findings reach the test.
 * @param {{after: (cleanup: () => unknown) => void}} t
 * @param {{scene?: string, args?: string[]}} options
 */
export async function serve(t, { scene, args = [] } = {}) {
  const scenes = scene === undefined ? [] : [join(folder({ 'scene.toml': scene }), 'scene.toml')];
  const child = spawn(join(BIN, 'weftd'), [...scenes, '--port', '0', '--device', 'null', ...args], { env: { ...process.env, WEFT_KEY: '' } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const ended = once(child, 'close');
  const stop = async () => {
    child.kill();
    assert.deepEqual(await ended, [0, null], output);
  };
  t.after(stop);
  await eventually(() => output.includes('Try: ') || child.exitCode !== null);
  const port = Number(output.match(/:(\d+)\/ui\//)?.[1]);
  assert.ok(port, output);
  return { pid: child.pid, port, oscPort: Number(output.match(/--port (\d+)/)?.[1]), url: `http://127.0.0.1:${port}`, stop };
}

/** Sanitizers map memory in ways of their own. */
export const CAN_CAP_MEMORY = !process.env.WEFT_SANITIZE && !process.env.WEFT_TSAN_BIN_DIR;

/** From now on the server can take only 100 MB more. */
export function capMemory({ pid }) {
  if (!CAN_CAP_MEMORY) return;
  const kilobytes = Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmData:\s*(\d+)/)[1]);
  execFileSync('prlimit', [`--pid=${pid}`, `--data=${1024 * (kilobytes + 100000)}`]);
}

/**
 * One request with exactly these headers, which `fetch` would not allow.
 * @param {{port: number}} server
 * @param {string} path
 * @param {Record<string, any>} options
 */
export function ask(server, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = request({ host: '127.0.0.1', port: server.port, path, agent: false, method: body ? 'POST' : 'GET', ...options }, async (reply) => {
      const bytes = Buffer.concat(await reply.toArray());
      resolve({ status: reply.statusCode, headers: reply.headers, bytes, text: bytes.toString(), json: () => JSON.parse(bytes) });
    });
    outgoing.on('error', reject).end(body);
  });
}

export const valueAt = async (server, path) => (await ask(server, `${path}?VALUE`)).json().VALUE;

export async function connect(t, server, options = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${server.port}/`, options);
  t.after(() => socket.terminate());
  const inbox = [];
  socket.on('message', (data, binary) => inbox.push(binary ? osc.readPacket(data, { metadata: false, unpackSingleArgs: false }) : JSON.parse(data)));
  await once(socket, 'open');
  socket.on('error', () => {});
  const client = {
    socket,
    inbox,
    send: (address, ...args) => socket.send(osc.writePacket({ address, args }, { metadata: false })),
    command: (COMMAND, DATA) => socket.send(JSON.stringify({ COMMAND, DATA })),
    /** Takes the next message to `address`, and returns its arguments. */
    async next(address) {
      const message = await eventually(() => inbox.find((item) => item.address === address), address);
      inbox.splice(inbox.indexOf(message), 1);
      return message.args;
    },
    /** Returns once all that was sent is in force. */
    async sync() {
      client.send('/server/sync', 1);
      await client.next('/synced');
    },
    async status(name) {
      client.send('/server/status');
      const pairs = await client.next('/server/status');
      return pairs[pairs.indexOf(name) + 1];
    },
  };
  return client;
}

/** Half a second of a tone, as a 16-bit WAV. */
export function toneFile(hz) {
  const samples = Int16Array.from({ length: 24000 }, (_, i) => 16000 * Math.sin((2 * Math.PI * hz * i) / 48000));
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  return Buffer.concat([Buffer.from('RIFF'), words(36 + samples.byteLength), Buffer.from('WAVEfmt '), words(16, 0x10001, 48000, 96000, 0x100002),
    Buffer.from('data'), words(samples.byteLength), Buffer.from(samples.buffer)]);
}

/** Of the sine at `hz`, at 48 kHz. */
export function amplitudeAt(samples, hz) {
  const sum = (wave) => samples.reduce((total, sample, i) => total + sample * wave((2 * Math.PI * hz * i) / 48000), 0);
  return (2 * Math.hypot(sum(Math.sin), sum(Math.cos))) / samples.length;
}

/** A scene that holds one steady partial at 500 Hz. */
export const TONE_SCENE = '[voter]\ncolours = 1\nfundamental = 500\n';
