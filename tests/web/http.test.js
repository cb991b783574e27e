import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, readdirSync, truncateSync } from 'node:fs';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { CAN_CAP_MEMORY, TONE_SCENE, amplitudeAt, ask, capMemory, connect, eventually, folder, serve, toneFile, valueAt } from './support.js';

test('a foreign Origin or Host is refused, unless it was allowed', async (t) => {
  const server = await serve(t, { scene: '', args: ['--allow-origin', 'http://sketch.test:8000/', '--http-host', 'Stage.test'] });
  for (const headers of [{ Origin: 'http://foreign.test' }, { Origin: 'null' }, { Origin: `http://127.0.0.1:${server.port + 1}` }, { Host: `foreign.test:${server.port}` },
    { Host: 'foreign.test', Origin: 'http://foreign.test' }, { Host: 'localhost.foreign.test' }]) {
    const reply = await ask(server, '/', { headers });
    assert.equal(reply.status, 403);
    assert.match(reply.json().error, /--allow-origin|--http-host/);
    assert.equal((await ask(server, '/server/upload/a.wav', { headers, body: toneFile(100) })).status, 403);
    await assert.rejects(connect(t, server, { headers }), /403/);
  }
  for (const headers of [{ Origin: server.url }, { Host: `localhost:${server.port}` }, { Host: `[::1]:${server.port}` }, { Host: 'stage.test' }]) {
    assert.equal((await ask(server, '/', { headers })).status, 200);
  }
  const headers = { Origin: 'http://sketch.test:8000' };
  assert.equal((await ask(server, '/', { headers })).headers['access-control-allow-origin'], headers.Origin);
  await (await connect(t, server, { headers })).sync();
});

test('with a key, nothing is served until it is given', async (t) => {
  const server = await serve(t, { scene: '', args: ['--key-file', join(folder({ key: 'a-key-for-tests' }), 'key')] });
  const padding = { 'User-Agent': 'x'.repeat(80) };
  for (const path of ['/', '/?HOST_INFO', '/ui/', '/out/listen.wav']) assert.equal((await ask(server, path, { headers: padding })).status, 401);
  assert.equal((await ask(server, '/', { headers: { Authorization: 'Bearer a-key-for-test', ...padding } })).status, 401);
  await assert.rejects(connect(t, server), /401/);

  assert.equal((await ask(server, '/', { headers: { Authorization: 'Bearer a-key-for-tests' } })).status, 200);
  const cookie = (await ask(server, '/', { auth: 'anybody:a-key-for-tests' })).headers['set-cookie'][0];
  assert.doesNotMatch(cookie, /a-key/);
  assert.equal(await (await connect(t, server, { headers: { Cookie: cookie.split(';')[0] } })).status('instruments'), 0);

  const elsewhere = await serve(t, { scene: '', args: ['--allow', '192.0.2.0/24'] });
  assert.equal((await ask(elsewhere, '/', { headers: padding })).status, 403);
});

test('readers that stall delay nobody, and are dropped', async (t) => {
  const server = await serve(t, { scene: '[fern]\npoints = 4000\n' });
  const [stalled, healthy] = [await connect(t, server), await connect(t, server)];
  stalled.send('/server/subscribe', '/fern/state/points', 50);
  await stalled.next('/fern/state/points');
  stalled.socket.pause();
  const silent = createConnection(server.port, '127.0.0.1').resume();
  silent.write('GET / HTTP/1.1\r\n');
  const timedOut = once(silent, 'close');

  healthy.send('/server/subscribe', '/fern/state/level', 20);
  let served = 0;
  await eventually(async () => {
    await healthy.next('/fern/state/level');
    served += 1;
    return (await healthy.status('clients')) === 1;
  });
  assert.ok(served > 10, `${served} frames came while the other stalled`);
  await timedOut;
});

test('requests have limits', async (t) => {
  const server = await serve(t, { scene: '' });
  capMemory(server);
  assert.equal((await ask(server, '/', { headers: { Padding: 'x'.repeat(17000) } })).status, 431);
  assert.equal((await ask(server, '/', { method: 'DELETE' })).status, 405);
  const huge = await ask(server, '/server/upload/a.wav', { method: 'POST', headers: { 'Content-Length': 2 ** 27 + 1 } });
  assert.deepEqual([huge.status, huge.json().error], [413, "'a.wav' is above the limit of 128 MiB"]);
  for (const name of ['..%2Fa.wav', '.a.wav', 'a%00.wav', 'a.toml', '']) assert.equal((await ask(server, `/server/upload/${name}`, { body: 'x' })).status, 400, name);
  assert.equal((await ask(server, '/ui/../../etc/passwd')).status, 404);
  const client = await connect(t, server);
  client.socket.send(Buffer.alloc(70000));
  assert.equal((await once(client.socket, 'close'))[0], 1009);
});

test('an upload for which there is no memory is refused, and the server goes on', { skip: !CAN_CAP_MEMORY }, async (t) => {
  const server = await serve(t, { scene: '' });
  capMemory(server);
  const reply = await ask(server, '/server/upload/a.wav', { body: 'RIFF', headers: { 'Content-Length': 2 ** 27 } });
  assert.deepEqual([reply.status, reply.json().error], [413, "there is not enough memory for 'a.wav'"]);
  assert.equal((await ask(server, '/server/upload/b.wav', { body: toneFile(100) })).status, 201);
});

test('with no state folder, the oldest uploads make room for new ones', { skip: !CAN_CAP_MEMORY }, async (t) => {
  for (const [count, padding] of [[65, 0], [8, 2 ** 25]]) {
    const server = await serve(t, { scene: '[fern]' });
    capMemory(server);
    const body = Buffer.concat([toneFile(100), Buffer.alloc(padding)]);
    for (let i = 0; i < count; ++i) assert.equal((await ask(server, `/server/upload/${i}.wav`, { body })).status, 201);
    const client = await connect(t, server);
    client.send('/fern/sample', 'uploads/1.wav');
    assert.deepEqual(await client.next('/done'), ['/fern/sample']);
    client.send('/fern/sample', 'uploads/0.wav');
    assert.match((await client.next('/error')).join(' '), /uploads\/0.wav/);
  }
});

test('uploads are limited in number and in all', async (t) => {
  const state = folder();
  const server = await serve(t, { scene: '', args: ['--state-dir', state] });
  capMemory(server);
  const upload = () => ask(server, '/server/upload/a.wav', { body: toneFile(100) });
  const slow = [0, 1].map(() => createConnection(server.port, '127.0.0.1'));
  for (const socket of slow) {
    socket.write('POST /server/upload/b.wav HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\nExpect: 100-continue\r\n\r\n');
    await once(socket, 'data');
  }
  assert.match((await upload()).json().error, /other uploads/);
  for (const socket of slow) socket.destroy();
  await eventually(async () => (await upload()).status !== 503);

  truncateSync(join(state, 'uploads/a.wav'), 2 ** 31);
  assert.match((await upload()).json().error, /would pass 2048 MiB/);
  assert.deepEqual(readdirSync(join(state, 'uploads')), ['a.wav']);
});

test('an upload lands in the state folder, overwrites nothing, and plays', async (t) => {
  const state = folder();
  const server = await serve(t, { args: ['--state-dir', state] });
  const upload = async (hz) => (await ask(server, `/server/upload/${encodeURIComponent('Glöck 1.WAV')}`, { body: toneFile(hz) })).json().file;
  assert.deepEqual([await upload(100), await upload(200)], ['uploads/Glöck 1.WAV', 'uploads/Glöck 1-2.WAV']);
  assert.equal(readdirSync(join(state, 'uploads')).length, 2);
  assert.deepEqual(readFileSync(join(state, 'uploads/Glöck 1.WAV')), toneFile(100));
  const client = await connect(t, server);
  client.send('/fern/sample', 'uploads/Glöck 1-2.WAV');
  assert.deepEqual(await client.next('/done'), ['/fern/sample']);
  assert.deepEqual(await valueAt(server, '/fern/sample'), ['uploads/Glöck 1-2.WAV']);
});

test('pictures are served as PNG, and follow their parameters', async (t) => {
  const server = await serve(t, { scene: '[swarm]\n[scratcher]\n[sonagram]\n[washi]\n' });
  for (const path of ['/swarm/image', '/swarm/texture_map', '/scratcher/terrain', '/sonagram/image', '/washi/atlas', '/washi/frame']) {
    const { bytes, headers } = await ask(server, `${path}.png`);
    assert.deepEqual([headers['content-type'], bytes.toString('latin1', 1, 4)], ['image/png', 'PNG']);
    assert.ok(bytes.length > 2000, path);
  }
  const before = await ask(server, '/scratcher/terrain.png');
  const client = await connect(t, server);
  client.send('/scratcher/iterations', 5);
  await client.sync();
  assert.ok(!before.bytes.equals((await ask(server, '/scratcher/terrain.png')).bytes));
  const frame = await ask(server, '/washi/frame.png');
  assert.equal(frame.bytes.readUInt32BE(16), 25 * 32);
  await eventually(async () => !frame.bytes.equals((await ask(server, '/washi/frame.png')).bytes));
  assert.match((await ask(server, '/swarm/terrain.png')).json().error, /try \/swarm\/image.png/);
});

test('the mix is served as an endless stereo WAV, whatever the layout', async (t) => {
  for (const layout of ['stereo', 'ring8', 'ambi1']) {
    const server = await serve(t, { scene: `${TONE_SCENE}azimuth = 80\nwidth = 0\n`, args: ['--layout', layout] });
    let bytes = Buffer.alloc(0);
    for await (const piece of (await fetch(`${server.url}/out/listen.wav`)).body) {
      if ((bytes = Buffer.concat([bytes, piece])).length > 44 + 4 * 48000) break;
    }
    assert.deepEqual([bytes.readUInt16LE(22), bytes.readUInt32LE(24)], [2, 48000]);
    const [left, right] = [0, 2].map((side) => Array.from({ length: 24000 }, (_, i) => bytes.readInt16LE(44 + 4 * (24000 + i) + side) / 32768));
    assert.ok(amplitudeAt(left, 500) > Math.max(0.01, 3 * amplitudeAt(right, 500), 30 * amplitudeAt(left, 700)), layout);
  }
});
