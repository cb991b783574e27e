// The forms of a stream, read by a library that shares no code with ours.

import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { test } from 'node:test';
import osc from 'osc';
import { decode, decodeAll } from '../../clients/web/osc.js';
import { connect, eventually, serve } from './support.js';

/** With no wind, the figure is the same in every frame. */
const STILL_FERN = '[fern]\npoints = 1000\nsway = 0\n';
const POINTS = '/fern/state/points';

const read = (bytes) => osc.readPacket(bytes, { metadata: false, unpackSingleArgs: false });
const floatsOf = (blob) => Array.from({ length: blob.length / 4 }, (_, i) => Buffer.from(blob).readFloatBE(4 * i));

async function listen(t) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 20 });
  t.after(() => socket.close());
  const datagrams = [];
  socket.on('message', (bytes) => datagrams.push(bytes));
  socket.bind(0, '127.0.0.1');
  await once(socket, 'listening');
  return { socket, datagrams, port: socket.address().port };
}

/** The frame, in the released form. */
async function pointsOf(client) {
  client.send(POINTS);
  const values = [];
  while (values.length < 2000) values.push(...(await client.next(POINTS)).slice(3));
  return values;
}

test('records come in bundles after their count, each at an address of its own', async (t) => {
  const { datagrams, port } = await listen(t);
  const server = await serve(t, { scene: `${STILL_FERN}[[stream]]\npattern = "${POINTS}"\nport = ${port}\nrate = 5\nform = "records"\n` });
  const wanted = await pointsOf(await connect(t, server));
  // As a receiver that keeps the last value at each address has it
  await eventually(() => {
    const latest = new Map(datagrams.flatMap((bytes) => read(bytes).packets).map(({ address, args }) => [address, args]));
    const points = Array.from({ length: latest.get(`${POINTS}/count`)?.[0] }, (_, i) => latest.get(`${POINTS}/${i}`));
    return String(points.flat()) === String(wanted);
  });
  assert.deepEqual(read(datagrams[0]).packets[0], { address: `${POINTS}/count`, args: [1000] });
  assert.ok(datagrams.every((bytes) => bytes.length <= 1400));
  assert.deepEqual(decodeAll(Uint8Array.from(datagrams[0]).buffer).map(({ values }) => values), read(datagrams[0]).packets.map(({ args }) => args));
});

test('a blob holds whole records in a datagram, and the whole frame on a WebSocket', async (t) => {
  const server = await serve(t, { scene: STILL_FERN });
  const client = await connect(t, server);
  const wanted = await pointsOf(client);

  const { socket, datagrams } = await listen(t);
  socket.send(osc.writePacket({ address: '/server/subscribe', args: [POINTS, 5, 'BLOB'] }, { metadata: false }), server.oscPort, '127.0.0.1');
  await eventually(() => {
    const values = [];
    for (const [, offset, , blob] of datagrams.map((bytes) => read(bytes).args)) values.splice(offset, blob.length / 4, ...floatsOf(blob));
    return String(values) === String(wanted);
  });
  assert.ok(datagrams.every((bytes) => bytes.length <= 1400 && read(bytes).args[3].length % 8 === 0));
  const first = decode(Uint8Array.from(datagrams[0]).buffer);
  assert.deepEqual([...first.floats], floatsOf(read(datagrams[0]).args[3]));

  client.send('/server/subscribe', POINTS, 5, 'blob');
  const [, offset, total, blob] = await client.next(POINTS);
  assert.deepEqual([offset, total, floatsOf(blob)], [0, 2000, wanted]);

  // Subscribing again changes the form.
  client.send('/server/subscribe', POINTS, 5, 'records');
  await eventually(() => client.inbox.some(({ packets }) => packets?.[0].address === `${POINTS}/count`));
  client.send('/server/subscribe', POINTS, 5, 'blobs');
  assert.match((await client.next('/error'))[2], /not one of chunks, records, blob/);
});

test('a large stream does not crowd out a small one', async (t) => {
  const client = await connect(t, await serve(t, { scene: '[fern]\npoints = 40000\n' }));
  client.send('/server/subscribe', '/fern/state/{points,bounds}', 2, 'blob');
  assert.equal((await client.next('/fern/state/bounds'))[2], 4);
});
