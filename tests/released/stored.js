// Opens the files that a release stored. `files` is always a scratch copy of them, since the programs write there.

import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { folder } from '../web/support.js';
import { addressNodes, listing, run, sendAll, VECTORS, withServer } from './programs.js';

/** @typedef {import('./programs.js').Live} Live */

/**
 * @param {string} original a folder
 * @returns {string} a copy that is removed at exit
 */
export function scratchCopy(original) {
  const copy = folder();
  cpSync(original, copy, { recursive: true });
  return copy;
}

/**
 * @param {string} files
 * @param {string} args of `weftd render`, with spaces between them
 * @returns {Buffer} the WAV file
 */
export function render(files, args) {
  run('weftd', ['render', ...args.split(' '), '--out', 'render.wav', ...(VECTORS === 'native' ? [] : ['--vectors', VECTORS])], files);
  return readFileSync(join(files, 'render.wav'));
}

/**
 * Every parameter's value, and every mapping.
 * @param {Live} live
 * @returns {Promise<Record<string, string>>}
 */
async function contents(live) {
  const parameters = (await addressNodes(live)).filter(({ WEFT }) => WEFT?.kind === 'parameter');
  return Object.fromEntries([
    ...parameters.map(({ FULL_PATH, VALUE = [] }) => [FULL_PATH, VALUE.join(' ')]),
    ...(await listing(live, '/mapping/list')).map(([name, ...rest]) => [`mapping ${name}`, rest.join(' ')]),
  ]);
}

/**
 * What a server holds after it has opened each kind of file, by the name of the record's file.
 * @type {Record<string, (files: string) => Promise<object>>}
 */
export const CONTENTS = {
  state: (files) => withServer({ scene: '', args: ['--state-dir', scratchCopy(join(files, 'state'))] }, contents),

  preset: (files) =>
    withServer({ scene: '', args: ['--fresh', '--state-dir', scratchCopy(join(files, 'state'))] }, async (live) => {
      await sendAll(live, ['/preset/load', 'opening']);
      return contents(live);
    }),

  async mappings(files) {
    const all = {};
    for (const name of readdirSync(join(files, 'mappings'))) {
      const args = [join(files, 'controllers', name), '--mapping', join(files, 'mappings', name)];
      const mappings = await withServer({ args }, (live) => listing(live, '/mapping/list'));
      for (const [mapping, ...rest] of mappings) all[`${name} ${mapping}`] = rest.join(' ');
    }
    return all;
  },

  async group(files) {
    render(files, 'group.toml --seconds 0.5 --stream /spray/state/events --stream-out events.jsonl');
    const { values } = JSON.parse(readFileSync(join(files, 'events.jsonl'), 'utf8').trim().split('\n').at(-1));
    return { events: values.join(' ') };
  },
};

/**
 * @param {string} path of a picture
 * @returns {number[]} red, green and blue from 0 to 255, of the pixels on a grid. Averages would hide a fine texture.
 */
const samplePixels = (path) => [...execFileSync('convert', [path, '-sample', '13x13!', '-depth', '8', 'rgb:-'])];

/**
 * A mosaic that washi paints with the stored atlas.
 * @param {string} files
 */
export function atlasPicture(files) {
  render(files, 'atlas.toml --seconds 1.1 --frames frames --frame-rate 1');
  return samplePixels(join(files, 'frames', 'washi-000001.png'));
}

/**
 * Textures that the stored model draws. It also trains one step further, which reads the rest of the file.
 * @param {string} files
 */
export function modelPicture(files) {
  writeFileSync(join(files, 'paper.model'), gunzipSync(readFileSync(join(files, 'paper.model.gz'))));
  run('weft-train', ['atlas', 'paper.model', '--pick', '1,2', '--length', '2', '--out', 'drawn.png'], files);
  run('weft-train', ['fibres', '--count', '1', '--out', 'papers'], files);
  run('weft-train', ['train', 'papers', '--out', 'paper.model', '--resume', '--steps', '3', '--batch', '2'], files);
  return samplePixels(join(files, 'drawn.png'));
}
