// Reduces a rendered sound to a few levels, and compares those.

import assert from 'node:assert/strict';

/**
 * @typedef {object} Levels All in dB below full scale.
 * @property {number} seconds
 * @property {number} total of the whole sound
 * @property {number[]} bands of the whole sound in third octaves, from 40 Hz up
 * @property {number[][]} channels of each channel in each quarter of a second
 */

const FFT_SIZE = 8192;
const LOWEST_BAND_HZ = 40;
const BAND_COUNT = 28;
const SLICE_SECONDS = 0.25;
export const SILENCE_DB = -120;

/**
 * Rounding moves no level by more than 0.01 dB between AVX2 and SSE4, which differ in width and in fused
 * multiply-add. This leaves room for other processors, and is a quarter of the 1 dB that a listener notices.
 */
const TOLERANCE_DB = 0.25;
/** What lies this far below the whole sound is masked by it, and may be mostly rounding noise. */
const MASKED_DB = 60;

/** @param {number} power */
const decibels = (power) => Math.max(SILENCE_DB, Math.round(1000 * Math.log10(power)) / 100);
/** @param {Float32Array} samples */
const meanSquare = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length;

/**
 * @param {Buffer} bytes a WAV file of 32-bit floats
 * @returns {{rate: number, channels: Float32Array[]}}
 */
function readWav(bytes) {
  const chunks = new Map();
  for (let at = 12, size; at + 8 <= bytes.length; at += 8 + size + (size % 2)) {
    size = bytes.readUInt32LE(at + 4);
    chunks.set(bytes.toString('latin1', at, at + 4), bytes.subarray(at + 8, at + 8 + size));
  }
  const format = chunks.get('fmt ');
  assert.equal(format.readUInt16LE(14), 32, 'bits in a sample');
  const count = format.readUInt16LE(2);
  const samples = new Float32Array(new Uint8Array(chunks.get('data')).buffer);
  const channels = Array.from({ length: count }, () => new Float32Array(samples.length / count));
  samples.forEach((sample, i) => (channels[i % count][Math.floor(i / count)] = sample));
  return { rate: format.readUInt32LE(4), channels };
}

const COSINE = Float64Array.from({ length: FFT_SIZE }, (_, i) => Math.cos((2 * Math.PI * i) / FFT_SIZE));
const SINE = Float64Array.from({ length: FFT_SIZE }, (_, i) => Math.sin((2 * Math.PI * i) / FFT_SIZE));

/**
 * A radix-2 FFT, in place.
 * @param {Float64Array} real
 * @param {Float64Array} imaginary
 */
function transform(real, imaginary) {
  for (let i = 1, j = 0; i < FFT_SIZE; ++i) {
    let bit = FFT_SIZE >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [real[i], real[j], imaginary[i], imaginary[j]] = [real[j], real[i], imaginary[j], imaginary[i]];
  }
  for (let half = 1; half < FFT_SIZE; half *= 2) {
    for (let start = 0; start < FFT_SIZE; start += 2 * half) {
      for (let a = start, b = start + half, turn = 0; a < start + half; ++a, ++b, turn += FFT_SIZE / (2 * half)) {
        const x = real[b] * COSINE[turn] + imaginary[b] * SINE[turn];
        const y = imaginary[b] * COSINE[turn] - real[b] * SINE[turn];
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
}

/**
 * The power in each band, summed over the channels. The outer bands reach to 0 Hz and to half the rate.
 * @param {Float32Array[]} channels
 * @param {number} rate
 */
function bandPowers(channels, rate) {
  const bandOfBin = Array.from({ length: FFT_SIZE / 2 }, (_, bin) =>
    Math.max(0, Math.min(BAND_COUNT - 1, Math.round(3 * Math.log2((bin * rate) / FFT_SIZE / LOWEST_BAND_HZ)))));
  const powers = Array(BAND_COUNT).fill(0);
  const real = new Float64Array(FFT_SIZE);
  const imaginary = new Float64Array(FFT_SIZE);
  for (const samples of channels) {
    // Hann windows that overlap by half keep 3/4 of the power, and half of that lies in the bins that are read.
    const scale = 8 / 3 / FFT_SIZE / samples.length;
    for (let start = -FFT_SIZE / 2; start < samples.length; start += FFT_SIZE / 2) {
      for (let i = 0; i < FFT_SIZE; ++i) real[i] = (samples[start + i] ?? 0) * (0.5 - 0.5 * COSINE[i]);
      transform(real, imaginary.fill(0));
      bandOfBin.forEach((band, bin) => (powers[band] += scale * (real[bin] ** 2 + imaginary[bin] ** 2)));
    }
  }
  return powers;
}

/**
 * @param {Buffer} wav
 * @param {number} [seconds] how much of it to measure
 * @returns {Levels}
 */
export function measureLevels(wav, seconds = Infinity) {
  const { rate, channels: whole } = readWav(wav);
  const channels = whole.map((samples) => samples.subarray(0, seconds * rate));
  const slice = SLICE_SECONDS * rate;
  return {
    seconds: channels[0].length / rate,
    total: decibels(channels.reduce((sum, samples) => sum + meanSquare(samples), 0)),
    bands: bandPowers(channels, rate).map(decibels),
    channels: channels.map((samples) =>
      Array.from({ length: Math.floor(samples.length / slice) }, (_, i) => decibels(meanSquare(samples.subarray(i * slice, (i + 1) * slice))))),
  };
}

/**
 * @param {Levels} released
 * @param {Levels} present
 * @returns {string[]} a line for each level that has changed
 */
export function changedLevels(released, present) {
  const [was, is] = [released, present].map(({ seconds, channels }) => `${seconds} s in ${channels.length} channels`);
  if (was !== is) return [`was ${was}, is ${is}`];
  const floor = released.total - MASKED_DB;
  /** @type {(what: string, before: number, now: number) => string[]} */
  const compare = (what, before, now) =>
    Math.abs(Math.max(before, floor) - Math.max(now, floor)) <= TOLERANCE_DB ? [] : [`${what}: was ${before} dB, is ${now} dB`];
  return [
    ...compare('total', released.total, present.total),
    ...released.bands.flatMap((level, band) => compare(`${Math.round(LOWEST_BAND_HZ * 2 ** (band / 3))} Hz`, level, present.bands[band])),
    ...released.channels.flatMap((levels, channel) =>
      levels.flatMap((level, i) => compare(`channel ${channel + 1} at ${i * SLICE_SECONDS} s`, level, present.channels[channel][i]))),
  ];
}
