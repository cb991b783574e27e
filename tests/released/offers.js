// Describes what a build offers to other programs. The recorder stores the result, and the test compares with that.
// Descriptions and the wording of errors are left out, since they may change.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import osc from 'osc';
import { ask, eventually, folder, toneFile } from '../web/support.js';
import { setOf } from './compare.js';
import { addressNodes, attempt, listing, run, sendAll, withServer } from './programs.js';

/** @typedef {import('./programs.js').Live} Live */

/**
 * Runs a server that has one instrument of each type, named after its type.
 * @template T
 * @param {(live: Live) => Promise<T>} use
 */
const withEveryType = (use) =>
  withServer({ scene: '', args: ['--state-dir', folder()] }, async (live) => {
    const types = (await ask(live.server, '/server/new')).json().RANGE[0].VALS;
    for (const type of types) await sendAll(live, ['/server/new', type, type]);
    return use(live);
  });

/**
 * @param {any} node of the OSCQuery tree
 * @param {string} usage as `/server/list` gives it
 */
function describeAddress({ TYPE, ACCESS, VALUE, RANGE, UNIT, WEFT }, usage) {
  if (!WEFT) {
    const words = (text) => text.match(/[\w.]+/g) ?? [];
    return { kind: 'command', types: TYPE, usage: words(usage), required: words(usage.split('[')[0]).length };
  }
  // Texts, and not lists, where one more item would be a break.
  if (WEFT.kind === 'stream') return { kind: WEFT.kind, access: ACCESS, types: TYPE, record: WEFT.labels.join(' ') };
  const fields = TYPE === 'N' ? [] : [...TYPE].slice(0, WEFT.list ? 1 : undefined);
  return {
    kind: WEFT.kind,
    access: ACCESS,
    arguments: fields.map((type, i) => ({ type, min: RANGE?.[i]?.MIN, max: RANGE?.[i]?.MAX, choices: RANGE?.[i]?.VALS, unit: UNIT?.[i] ?? undefined })),
    default: WEFT.kind === 'parameter' ? (VALUE ?? []).join(' ') : undefined,
    required: WEFT.required,
    capacity: WEFT.list,
    builtins: WEFT.builtins?.length ? setOf(WEFT.builtins) : undefined,
  };
}

/** Every address, with its types, range and default. */
export const describeAddresses = () =>
  withEveryType(async (live) => {
    const usages = new Map((await listing(live, '/server/list')).map(([address, , , usage]) => [address, usage]));
    return Object.fromEntries((await addressNodes(live)).map((node) => [node.FULL_PATH, describeAddress(node, usages.get(node.FULL_PATH) ?? '')]));
  });

/**
 * A message, the address of its reply, and how many of the reply's values are held. The types of all are held.
 * @type {[[string, ...(string | number)[]], string?, number?][]}
 */
const CONVERSATION = [
  [['/server/hello', 'ana'], '/welcome', 1],
  [['/server/ping'], '/pong'],
  [['/server/ping', 7], '/pong', 1],
  [['/server/sync', 7], '/synced', 1],
  [['/server/clients'], '/server/clients', 1],
  [['/server/claim', '/fern']],
  [['/server/claims'], '/server/claims', 2],
  [['/server/release']],
  [['/server/list', '/voter/gain'], '/server/list', 3],
  [['/voter/gain'], '/voter/gain', 1],
  [['/voter/size'], '/voter/size', 2],
  [['/voter/tuning'], '/voter/tuning', 1],
  [['/voter/scale'], '/voter/scale', 1],
  [['/voter/width', 9999]],
  [['/vo?er/{width,none}'], '/voter/width', 1],
  [['/swarm/state/image_size'], '/swarm/state/image_size'],
  [['/server/subscribe', '/fern/gain'], '/fern/gain', 1],
  [['/server/unsubscribe', '/fern/gain']],
  [['/fern/sample', 'builtin:bell'], '/done', 1],
  [['/preset/save', 'one', '/voter'], '/done', 1],
  [['/preset/list'], '/preset/name', 1],
  [['/mapping/add', 'knob', '/knob', '/fern/density', 'out', 2, 20]],
  [['/mapping/list'], '/mapping/list', 6],
  [['/out/record'], '/out/record', 1],
  [['/nothing/here', 1], '/error', 2],
  [['/voter/gain', 'loud'], '/error', 2],
  [['/voter/tuning', 'none'], '/error', 2],
  [['/fern/sample', 'missing.wav'], '/error', 2],
  [['/fern/sample', '../outside.wav'], '/error', 2],
];

/**
 * @param {Buffer} bytes
 * @returns {{address: string, args: {type: string, value: any}[]}}
 */
const readTyped = (bytes) => osc.readPacket(bytes, { metadata: true, unpackSingleArgs: false });

/** The deadline is only there to end a failing test. */
const firstAnswer = async (socket, event) => (await once(socket, event, { signal: AbortSignal.timeout(60000) }))[0];

/**
 * @param {number} port
 * @param {string} address sent with no arguments
 * @returns {Promise<Buffer>} the first datagram of the answer
 */
async function askOverUdp(port, address) {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  socket.send(osc.writePacket({ address, args: [] }), port, '127.0.0.1');
  return firstAnswer(socket, 'message').finally(() => socket.close());
}

/**
 * Pings over UDP, and over TCP in both framings.
 * @param {number} port
 * @returns {Promise<Record<string, string>>} the bytes of each answer, in hexadecimal
 */
async function pingEachTransport(port) {
  const ping = osc.writePacket({ address: '/server/ping', args: [] });
  const overTcp = (before, after) => {
    const socket = createConnection(port, '127.0.0.1');
    socket.write(Buffer.from([...before, ...ping, ...after]));
    return firstAnswer(socket, 'data').finally(() => socket.destroy());
  };
  const SLIP_END = 0xc0;
  return {
    udp: (await askOverUdp(port, '/server/ping')).toString('hex'),
    slip: (await overTcp([SLIP_END], [SLIP_END])).toString('hex'),
    lengthPrefix: (await overTcp([0, 0, 0, ping.length], [])).toString('hex'),
  };
}

/** The replies to commands, queries and mistakes, and the keys of the status. */
export const describeReplies = () =>
  withEveryType(async ({ server, client }) => {
    const heard = [];
    client.socket.on('message', (data, binary) => binary && heard.push(readTyped(data)));
    const exchange = async (message, replyAddress) => {
      client.inbox.length = 0; // or an earlier `/synced` would be taken for this one
      await client.sync();
      heard.length = 0;
      client.send(...message);
      return replyAddress && (await eventually(() => heard.find(({ address }) => address === replyAddress), `${message[0]} brings ${replyAddress}`)).args;
    };
    const replies = {};
    for (const [message, address, held = 0] of CONVERSATION) {
      const args = await exchange(message, address);
      if (args) replies[message.join(' ')] = { address, types: args.map(({ type }) => type), values: args.slice(0, held).map(({ value }) => value) };
    }
    const status = await exchange(['/server/status'], '/server/status');
    for (let i = 0; i < status.length; i += 2) replies[`/server/status: ${status[i].value}`] = typeof status[i + 1].value;
    client.inbox.length = 0;
    await sendAll({ server, client }, ['/voter/weights', ...Array(600).fill(2)]);
    const { address, args } = readTyped(await askOverUdp(server.oscPort, '/voter/weights'));
    replies['a list too long for a datagram'] = { address, offsetTotalValue: args.slice(1, 4) };
    return { ...replies, transports: await pingEachTransport(server.oscPort) };
  });

const ROUTES = [
  '/', '/?HOST_INFO', '/?HTML', '/ui', '/ui/', '/ui/osc.js', '/fern/pitch', '/nothing', '/fern/pitch?NOTHING',
  ...['TYPE', 'ACCESS', 'VALUE', 'RANGE', 'UNIT', 'CLIPMODE', 'DESCRIPTION', 'WEFT'].map((attribute) => `/fern/pitch?${attribute}`),
  '/swarm/image.png', '/swarm/texture_map.png', '/sonagram/image.png', '/scratcher/terrain.png', '/washi/frame.png', '/washi/atlas.png',
];

/** @param {any} reply */
function describeHttpReply({ status, headers, json }) {
  const type = headers['content-type']?.split(';')[0];
  return { status, type, location: headers.location, keys: type === 'application/json' ? setOf(Object.keys(json())) : undefined };
}

/**
 * The exports of `/ui/osc.js`, and what they make of one example each.
 * @param {string} source
 */
async function describeOscModule(source) {
  const module = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const bytes = module.encode('/a/b', [0.5, 'text']);
  const assembler = new module.Assembler();
  const frames = [[9, 0, 3, 1, 2], [9, 2, 3, 3]].map((chunk) => assembler.add(chunk)?.join(' ') ?? 'unfinished');
  return { exports: setOf(Object.keys(module)), encoded: Buffer.from(bytes).toString('hex'), decoded: module.decode(bytes.buffer), frames };
}

/** HTTP's routes, and the text commands of the WebSocket. */
export const describeRoutes = () =>
  withEveryType(async (live) => {
    const { server, client } = live;
    const routes = {};
    for (const path of ROUTES) routes[`GET ${path}`] = describeHttpReply(await ask(server, path));
    const upload = await ask(server, '/server/upload/tone.wav', { body: toneFile(440) });
    routes['POST /server/upload/tone.wav'] = { ...describeHttpReply(upload), body: upload.json() };
    const [endless] = await once(get(`${server.url}/out/listen.wav`), 'response');
    routes['GET /out/listen.wav'] = { status: endless.statusCode, type: endless.headers['content-type'] };
    endless.destroy();
    routes.extensions = (await ask(server, '/?HOST_INFO')).json().EXTENSIONS;
    routes['osc.js'] = await describeOscModule((await ask(server, '/ui/osc.js')).text);

    client.command('LISTEN', '/fern/gain');
    routes.LISTEN = await client.next('/fern/gain');
    client.command('IGNORE', '/fern/gain');
    await sendAll(live, ['/server/new', 'voter', 'ana'], ['/server/free', 'ana']);
    for (const command of ['PATH_ADDED', 'PATH_REMOVED']) {
      routes[command] = await eventually(() => client.inbox.find(({ COMMAND, DATA }) => COMMAND === command && DATA === '/ana'), command);
    }
    return routes;
  });

/**
 * Subcommands and flags, with their limits and numeric defaults, as `--help` gives them.
 * @param {string} program
 * @param {string[]} subcommands those that lead to the help that is wanted
 * @returns {Record<string, object>}
 */
export function describeFlags(program, subcommands = []) {
  const help = run(program, [...subcommands, '--help']);
  // An entry is indented by two spaces, and its description may follow on the next line.
  const entries = (heading) => help.match(new RegExp(`^${heading}:\\n((?: .*\\n)+)`, 'm'))?.[1].split(/^ {2}(?=\S)/m).slice(1) ?? [];
  const command = [program, ...subcommands].join(' ');
  /** @type {Record<string, object>} */
  const flags = { [command]: { positionals: entries('Positionals').map(() => true) } };
  for (const entry of entries('Options')) {
    const [, names, value] = entry.match(/^(\S+)(?: ([A-Z].*?)(?= {2}|\n))?/) ?? [];
    const [, min, max] = value?.match(/([\d.]+) (?:to|-) ([\d.]+)/) ?? [];
    const choices = value?.match(/\{(.*)\}/)?.[1].split(',');
    const fallback = value?.match(/=([\d.]+)/) ?? entry.match(/\[([\d.]+|stereo)[\],][^[]*$/);
    for (const name of names.split(',')) {
      flags[`${command} ${name}`] = {
        takesValue: value !== undefined,
        required: Number(entry.includes(' REQUIRED')),
        min: min && Number(min),
        largest: max && Number(max),
        choices: choices && setOf(choices),
        default: fallback?.[1],
      };
    }
  }
  for (const entry of entries('Subcommands')) Object.assign(flags, describeFlags(program, [...subcommands, entry.split(/\s/)[0]]));
  return flags;
}

/**
 * The inlets, outlets and arguments of the Pd and Max objects, and the public methods of the SuperCollider class.
 * @param {string} sourceFolder
 */
export function describeClients(sourceFolder) {
  const read = (...path) => readFileSync(join(sourceFolder, 'clients', ...path), 'utf8');
  const objects = (client, pattern) => readdirSync(join(sourceFolder, 'clients', client)).filter((name) => pattern.test(name));
  const highest = (text, pattern) => Math.max(0, ...[...text.matchAll(pattern)].map(([, digit]) => Number(digit)));
  const clients = {};
  for (const name of objects('pd', /^weft[\w.]*\.pd$/)) {
    const boxes = read('pd', name).match(/^#X obj .*/gm) ?? [];
    const count = (kind) => boxes.filter((box) => box.split(/[ ;]/)[4] === kind).length;
    clients[name] = { inlets: count('inlet'), outlets: count('outlet'), creationArguments: highest(boxes.join(), /\$(\d)/g) };
  }
  for (const name of objects('max', /^weft[\w.]*\.maxpat$/)) {
    const { boxes } = JSON.parse(read('max', name)).patcher;
    const count = (kind) => boxes.filter(({ box }) => box.maxclass === kind).length;
    clients[name] = { inlets: count('inlet'), outlets: count('outlet'), creationArguments: highest(JSON.stringify(boxes), /#(\d)/g) };
  }
  const body = read('supercollider', 'Weft.sc').match(/^Weft \{[^]*?^\}/m)[0];
  for (const [, name, parameters = ''] of body.matchAll(/^\t(?!\*?pr[A-Z]|\*?init)(\*?\w+) \{(?: \|(.*?)\|)?/gm)) {
    clients[`Weft.sc ${name}`] = parameters.split(/, | (?=\.\.\.)/).filter(Boolean);
  }
  for (const [, access, name] of body.matchAll(/(<>?)(\w+)/g)) clients[`Weft.sc ${name}`] = { readable: true, writable: access === '<>' || undefined };
  for (const [, name] of body.matchAll(/addEventType\(\\(\w+)/g)) clients[`Weft.sc event type ${name}`] = true;
  return clients;
}

/** Words that a server might want for itself. */
const LIKELY_NAMES = `audio baton beat bus clock config control cue device done effect error expired format fx group in input journal
  late layout link main mapping master media midi mixer monitor note notice osc out output pong port preset progress record
  return route routing scene send server source state status stream sync synced tempo time transport tuio ui welcome`.split(/\s+/);

/**
 * The names that no instrument may have. Not every name can be tried, so this tries the likely ones, and each word that
 * begins an address or heads a TOML table in the manual or the reference. A new branch or table shows up there.
 * @param {string} sourceFolder
 * @returns {string[]}
 */
export function reservedNames(sourceFolder) {
  const docs = join(sourceFolder, 'docs');
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md')).map((name) => readFileSync(join(docs, name), 'utf8'));
  const words = [...[run('weftd', ['reference']), ...pages].join('\n').matchAll(/(?:[\s`"]\/|^\[\[?|`\[\[?)([a-z][\w-]{0,23})/gm)].map(([, word]) => word);
  const refused = (names) => {
    const scene = names.map((name) => `[${name}]\ntype = "string"\n`).join('');
    if (attempt('weftd', ['check', 'scene.toml'], folder({ 'scene.toml': scene })).status === 0) return [];
    return names.length === 1 ? names : [names.slice(0, names.length >> 1), names.slice(names.length >> 1)].flatMap(refused);
  };
  return refused([...new Set([...LIKELY_NAMES, ...words])].sort());
}

/** The types of the instruments that play when no scene is given, by name. */
export const describeBuiltinScene = () =>
  withServer({}, async ({ server }) => {
    const branches = Object.entries((await ask(server, '/')).json().CONTENTS);
    return Object.fromEntries(branches.filter(([, node]) => node.WEFT?.type).map(([name, node]) => [name, node.WEFT.type]));
  });

/**
 * Each part of a release's offer, by the name of its file.
 * @type {Record<string, (sourceFolder: string) => object | Promise<object>>}
 */
export const OFFERS = {
  addresses: describeAddresses,
  replies: describeReplies,
  routes: describeRoutes,
  flags: () => ({ ...describeFlags('weftd'), ...describeFlags('weftctl') }),
  clients: describeClients,
  builtin_scene: describeBuiltinScene,
};
