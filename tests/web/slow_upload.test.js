import assert from 'node:assert/strict';
import { createConnection } from 'node:net';
import { test } from 'node:test';
import { ask, capMemory, serve, toneFile } from './support.js';

test('uploads that take over two minutes are refused, and make room for others', async (t) => {
  const server = await serve(t, { scene: '' });
  capMemory(server);
  const replies = ['', 'RIFF'].map((start) => {
    const socket = createConnection(server.port, '127.0.0.1').setEncoding('utf8');
    socket.write(`POST /server/upload/a.wav HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n${start}`);
    return socket.toArray();
  });
  for (const reply of await Promise.all(replies)) assert.match(reply.join(''), /^HTTP\/1.1 408 .*'a.wav' did not arrive within 120 s/s);
  assert.equal((await ask(server, '/server/upload/b.wav', { body: toneFile(100) })).status, 201);
});
