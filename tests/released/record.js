// Records the build in WEFT_BIN_DIR as a release. `./weft release` runs it: node record.js SOURCE_FOLDER

import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import osc from 'osc';
import { eventually, folder, toneFile } from '../web/support.js';
import { measureLevels, SILENCE_DB } from './levels.js';
import { describeFlags, OFFERS, reservedNames } from './offers.js';
import { run, sendAll, VECTORS, withServer } from './programs.js';
import { atlasPicture, CONTENTS, modelPicture, render, scratchCopy } from './stored.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const BUILTIN_LAYOUTS = ['mono', 'stereo', 'quad', '5.1', '7.1', 'ring5', 'ambi1', 'ambi2', 'ambi3', 'binaural'];
/** Between AVX2 and SSE4, the paths of the example swarms part after about twice this time. */
const OPENING_SECONDS = 0.25;

/**
 * A model is 7 MB of weights that do not compress. This has each large tensor repeat its first values, so that it does,
 * and leaves the rest of the file as the trainer wrote it. The file is a ZIP archive with a tensor in each entry.
 * @param {Buffer} model changed in place
 */
function repeatWeights(model) {
  const PERIOD_BYTES = 4 * 251; // a prime number of floats, so that rows and filters still differ
  const end = model.lastIndexOf('PK\x05\x06');
  for (let entry = model.readUInt32LE(end + 16), left = model.readUInt16LE(end + 10); left > 0; --left) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((offset) => model.readUInt16LE(entry + offset));
    const [size, header] = [24, 42].map((offset) => model.readUInt32LE(entry + offset));
    if (/\/data\/\d+$/.test(model.toString('latin1', entry + 46, entry + 46 + nameLength)) && size > PERIOD_BYTES) {
      const start = header + 30 + model.readUInt16LE(header + 26) + model.readUInt16LE(header + 28);
      const tensor = model.subarray(start, start + size);
      tensor.fill(Buffer.from(tensor.subarray(0, PERIOD_BYTES)));
      // gzip ends with the same CRC-32 that ZIP keeps in its directory, and in the header or after the data.
      const checksum = gzipSync(tensor).subarray(-8, -4);
      const followsData = model.readUInt16LE(header + 6) & 8;
      for (const place of [entry + 16, followsData ? start + size + 4 : header + 14]) checksum.copy(model, place);
    }
    entry += 46 + nameLength + extraLength + commentLength;
  }
}

/**
 * Trains a model for two steps, and draws an atlas with it.
 * @param {string} files
 */
function storeModelAndAtlas(files) {
  const scratch = folder();
  run('weft-train', ['fibres', '--count', '1', '--out', 'papers'], scratch);
  run('weft-train', ['train', 'papers', '--out', 'paper.model', '--steps', '2', '--batch', '2'], scratch);
  const model = readFileSync(join(scratch, 'paper.model'));
  repeatWeights(model);
  writeFileSync(join(scratch, 'paper.model'), model);
  writeFileSync(join(files, 'paper.model.gz'), gzipSync(model, { level: 9 }));
  run('weft-train', ['atlas', 'paper.model', '--pick', '1,2', '--length', '3', '--out', join(files, 'state', 'atlas.png')], scratch);
}

/**
 * Plays live, which leaves a journal, a saved state, presets and a spray group.
 * @param {string} files
 */
async function perform(files) {
  const state = join(files, 'state');
  const args = [join(HERE, 'performance.toml'), '--state-dir', state, '--journal', join(state, 'performance.journal'), '--seed', '11'];
  await withServer({ args }, async (live) => {
    const { client } = live;
    const playFor = async (seconds) => {
      const until = (await client.status('frames')) + seconds * 48000;
      await eventually(async () => (await client.status('frames')) >= until);
    };
    await sendAll(live, ['/fern/sample', 'tone.wav'], ['/washi/atlas', 'atlas.png'], ['/spray/fire'], ['/preset/save', 'opening']);
    const packets = [{ address: '/ana/note', args: [330, 0.8] }, { address: '/string/pluck', args: [0.3, 1] }];
    client.socket.send(osc.writePacket({ timeTag: osc.timeTag(0.2), packets }, { metadata: false }));
    await sendAll(live,
      ['/server/glide', '/fern/pitch', 0.5, 0.7, 1.5],
      ['/mapping/add', 'sway', 'lfo', '/ana/azimuth', 'rate', 2, 'out', -60, 60],
      ['/mapping/add', 'knob', '/knob', '/fern/grain_length', 'put', 2, 'out', 20, 200, 'curve', 'exponential', 'smooth', 50],
      ['/knob', 0.3]);
    await playFor(0.6);
    await sendAll(live,
      ['/mapping/remove', 'sway'], ['/spray/save', 'group.csv'], ['/spray/load', 'group.csv'], ['/spray/drop', 1], ['/spray/replay'],
      ['/washi/hand', 'swarm'], ['/swarm/tile_size', 32, 48], ['/swarm/tile', 0.5, 0.5, 200, 200], ['/washi/save', 'mosaic.png'],
      ['/sonagram/contrast', 2], ['/scratcher/orbit', 'spiral'], ['/ana/weights', 1, 0.5, 2],
      ['/server/free', 'ana'], ['/server/new', 'voter', 'ana'], ['/ana/gain', -18], ['/preset/save', 'later', '/fern']);
    await playFor(0.4);
    await sendAll(live, ['/preset/morph', 'opening', 'later', 0.4], ['/server/panic'], ['/*/play', 1], ['/preset/load', 'opening', 0.3]);
    await playFor(0.5);
    await sendAll(live, ['/mapping/add', 'beat', 'lfo', '/string/pluck', 'rate', 2, 'with', 0.4, 1], ['/out/gain', -2], ['/fern/density', 33]);
    await playFor(0.6);
  });
  // The journal makes the mosaic again, and the other two are only written.
  for (const name of ['mosaic.png', 'state.previous.toml']) rmSync(join(state, name), { force: true });
}

/**
 * Writes a scene with the instruments that a file of mappings plays, and a score that moves each of its sources.
 * @param {string} files
 * @param {string} name of the file of mappings
 * @returns {string} the arguments that render them
 */
function storeController(files, name) {
  const text = readFileSync(join(files, 'mappings', name), 'utf8');
  const unique = (pattern) => [...new Set([...text.matchAll(pattern)].map(([, word]) => word))];
  const values = [0.2, 0.9, 0.6, 0.4, 24, -0.5, 90, 5]; // some fall within each controller's range
  const lines = values.flatMap((_, step) =>
    unique(/^source = "(\/.*?)"/gm).map((source) => `${step / 8} ${source} ${[...values, ...values].slice(step, step + 4).join(' ')}\n`));
  const score = name.replace('.toml', '.score');
  writeFileSync(join(files, 'controllers', name), unique(/^target = "\/(\w+)/gm).map((type) => `[${type}]\n`).join(''));
  writeFileSync(join(files, 'controllers', score), lines.join(''));
  return `controllers/${name} --mapping mappings/${name} --score controllers/${score} --seconds 1.5`;
}

/**
 * Fills a folder with all that a user could have stored with this release.
 * @param {string} sourceFolder
 * @param {string} files
 * @returns {Promise<string[]>} the arguments of each render that is to be held
 */
async function storeFiles(sourceFolder, files) {
  cpSync(join(HERE, 'inputs'), files, { recursive: true });
  for (const kind of ['scenes', 'mappings', 'layouts']) cpSync(join(sourceFolder, 'config', kind), join(files, kind), { recursive: true });
  for (const name of ['state', 'controllers']) mkdirSync(join(files, name));
  writeFileSync(join(files, 'state', 'tone.wav'), toneFile(440));
  storeModelAndAtlas(files);
  await perform(files);
  const within = (kind) => readdirSync(join(files, kind)).sort();
  const layouts = [...BUILTIN_LAYOUTS, ...within('layouts').map((name) => `layouts/${name}`)];
  return [
    ...within('scenes').map((name) => `scenes/${name} --seconds 4 --input state/tone.wav`),
    ...within('mappings').map((name) => storeController(files, name)),
    ...layouts.map((layout) => `surround.toml --layout ${layout} --seconds 0.5`),
    'every-key.toml --seconds 2',
    'group.toml --seconds 2',
    'state/state.toml --seconds 2',
    'empty.toml --state-dir state --score preset.score --seconds 2',
    'state/performance.journal',
  ];
}

/**
 * @param {string} files
 * @param {string} args of `weftd render`
 */
function describeSound(files, args) {
  const wav = render(files, args);
  const whole = measureLevels(wav);
  assert.ok(whole.total > SILENCE_DB, `${args} is silent, so it would hold nothing`);
  const scene = readFileSync(join(files, args.split(' ')[0]), 'utf8');
  const chaotic = /^(\[swarm\]|type = "swarm")/m.test(scene) && !/^auto = (0|false)/m.test(scene);
  return { whole, opening: chaotic ? measureLevels(wav, OPENING_SECONDS) : undefined };
}

/**
 * JSON with one entry to a line, so that it is small and its differences can be read.
 * @param {object} record
 */
const toLines = (record) => `{\n${Object.entries(record).map(([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`).join(',\n')}\n}\n`;

/** @param {string} sourceFolder */
async function recordRelease(sourceFolder) {
  assert.equal(VECTORS, 'avx2', 'a release is recorded on a processor with AVX2');
  const version = run('weftd', ['--version']).trim().split(' ')[1];
  const destination = join(HERE, version);
  assert.ok(!existsSync(destination), `${version} is recorded already; raise the version in CMakeLists.txt`);

  // The journal notes where its files were, so they are made in a folder that says nothing about this machine.
  const files = mkdtempSync(join(tmpdir(), 'release-'));
  process.on('exit', () => rmSync(files, { recursive: true, force: true }));
  const renders = await storeFiles(sourceFolder, files);

  const copy = scratchCopy(files);
  const records = {
    trainer_flags: describeFlags('weft-train'),
    reserved_names: { names: reservedNames(sourceFolder) },
    sounds: Object.fromEntries(renders.map((args) => [args, describeSound(copy, args)])),
    pictures: { atlas: atlasPicture(copy), model: modelPicture(copy) },
  };
  for (const [name, describe] of Object.entries(OFFERS)) records[name] = await describe(sourceFolder);
  for (const [name, open] of Object.entries(CONTENTS)) records[name] = await open(copy);

  cpSync(files, join(destination, 'files'), { recursive: true });
  for (const [name, record] of Object.entries(records)) writeFileSync(join(destination, `${name}.json`), toLines(record));
  console.log(`Recorded tests/released/${version}`);
}

await recordRelease(process.argv[2]);
