import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { test } from 'node:test';
import osc from 'osc';
import { DiscoveredService } from 'oscquery';
import { ask, connect, eventually, serve, valueAt } from './support.js';

test('an independent client reads the whole tree, and plays the port that it names', async (t) => {
  const server = await serve(t);
  const service = new DiscoveredService('127.0.0.1', server.port);
  await service.update();
  assert.equal(service.hostInfo.oscPort, server.oscPort);
  assert.equal(service.hostInfo.extensions.LISTEN, true);

  const methods = new Map(service.flat().map((method) => [method.full_path, method]));
  assert.ok(methods.size > 120);
  assert.deepEqual([...methods.values()].filter((method) => !method.description && method.arguments), []);
  const [gain] = methods.get('/fern/gain').arguments;
  assert.equal(gain.type, 'f');
  assert.ok(gain.range.min < gain.value && gain.value < gain.range.max);
  assert.ok(methods.get('/fern/mode').arguments[0].range.vals.includes('noise'));
  assert.equal(methods.get('/fern/state/points').access, 1);

  const udp = createSocket('udp4');
  t.after(() => udp.close());
  udp.send(osc.writePacket({ address: '/fern/gain', args: [-17.5] }, { metadata: false }), service.hostInfo.oscPort, '127.0.0.1');
  await eventually(() => service.update().then(() => service.resolvePath('/fern/gain').getValue(0) === -17.5));
});

test('attributes are answered one at a time, with the status codes of the proposal', async (t) => {
  const server = await serve(t, { scene: '[fern]\npitch = [0.1, 2]\n' });
  assert.deepEqual(await valueAt(server, '/fern/pitch'), [0.1, 2]);
  assert.deepEqual((await ask(server, '/fern/gain?UNIT')).json(), { UNIT: ['gain.db'] });
  assert.deepEqual(Object.keys((await ask(server, '/fern/stick/')).json().CONTENTS).slice(0, 2), ['1', '2']);
  assert.equal((await ask(server, '/fern?VALUE')).status, 204);
  assert.equal((await ask(server, '/fern/gai')).status, 404);
  assert.match((await ask(server, '/fern?COLOUR')).json().error, /no attribute 'COLOUR'/);
  assert.equal((await ask(server, '/fern%2')).status, 400);
});

test('LISTEN follows a value and a stream until IGNORE', async (t) => {
  const server = await serve(t);
  const [follower, player] = [await connect(t, server), await connect(t, server)];
  follower.command('LISTEN', '/voter/gain');
  assert.deepEqual(await follower.next('/voter/gain'), await valueAt(server, '/voter/gain'));
  player.send('/voter/gain', -31);
  assert.deepEqual(await follower.next('/voter/gain'), [-31]);

  follower.command('LISTEN', '/voter/state/histogram');
  const [, offset, total, ...shares] = await follower.next('/voter/state/histogram');
  assert.deepEqual([offset, total], [0, shares.length]);
  assert.ok(Math.abs(shares.reduce((a, b) => a + b) - 1) < 1e-3);

  follower.command('IGNORE', '/voter/gain');
  await follower.sync();
  player.send('/voter/gain', -32);
  await player.sync();
  await follower.sync();
  assert.deepEqual(follower.inbox.filter(({ address }) => address === '/voter/gain'), []);

  for (const [text, cause] of [['{', /must be JSON/], ['{"COMMAND":"SING","DATA":"/"}', /LISTEN and IGNORE/]]) {
    follower.socket.send(text);
    assert.match((await follower.next('/error'))[2], cause);
  }
});

const nodesOf = (node) => [node, ...Object.values(node.CONTENTS ?? {}).flatMap(nodesOf)];

// Chataigne drops an address whose range is an empty object, and merges siblings that are described alike.
test('no range is empty, and no two siblings have one description', async (t) => {
  const types = ['fern', 'voter', 'swarm', 'spray', 'string', 'scratcher', 'sonagram', 'washi', 'reverb', 'delay'];
  const server = await serve(t, { scene: `${types.map((type) => `[${type}]\nplay = 0\n`).join('')}[leaf]\ntype = "fern"\n` });
  assert.deepEqual((await ask(server, '/fern/sample?RANGE')).json(), { RANGE: [null] });
  for (const node of nodesOf((await ask(server, '/')).json())) {
    assert.ok((node.RANGE ?? []).every((range) => range === null || Object.keys(range).length > 0), node.FULL_PATH);
    const names = Object.entries(node.CONTENTS ?? {}).map(([key, child]) => child.DESCRIPTION ?? key);
    assert.deepEqual([...new Set(names)], names);
  }
});

test('instruments that come and go are announced', async (t) => {
  const server = await serve(t, { scene: '' });
  const [watcher, player] = [await connect(t, server), await connect(t, server)];
  const told = (COMMAND) => eventually(() => watcher.inbox.some((item) => item.COMMAND === COMMAND && item.DATA === '/ana'));
  player.send('/server/new', 'string', 'ana');
  await told('PATH_ADDED');
  await eventually(() => watcher.inbox.some((item) => item.COMMAND === 'PATH_CHANGED'));
  const tree = (await ask(server, '/ana')).json();
  assert.equal(tree.WEFT.type, 'string');
  // ossia makes a node only when it is told of it, and needs its parent first.
  const added = watcher.inbox.filter((item) => item.COMMAND === 'PATH_ADDED').map((item) => item.DATA);
  assert.deepEqual([...added].sort(), nodesOf(tree).map((node) => node.FULL_PATH).sort());
  added.slice(1).forEach((path) => assert.ok(added.indexOf(path.slice(0, path.lastIndexOf('/'))) < added.indexOf(path)));
  player.send('/server/free', 'ana');
  await told('PATH_REMOVED');
  assert.equal((await ask(server, '/ana')).status, 404);
});
