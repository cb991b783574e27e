// OSC as the server sends it: messages, and stream frames in each of their forms.

/** @typedef {number | string} Value */
/** @typedef {{address: string, values: Value[], floats?: Float32Array}} Message `floats` is a frame's blob. */

/**
 * @param {string} address
 * @param {Value[]} values
 * @returns {Uint8Array}
 */
export function encode(address, values) {
  /** @type {number[]} */
  const bytes = [];
  const word = new DataView(new ArrayBuffer(4));
  const tags = values.map((value) => (typeof value === 'string' ? 's' : 'f')).join('');
  for (const value of [address, `,${tags}`, ...values]) {
    if (typeof value === 'string') {
      bytes.push(...new TextEncoder().encode(value), 0);
      while (bytes.length % 4 !== 0) bytes.push(0);
    } else {
      word.setFloat32(0, value);
      bytes.push(...new Uint8Array(word.buffer));
    }
  }
  return Uint8Array.from(bytes);
}

/**
 * @param {ArrayBuffer} buffer
 * @returns {Message}
 */
export function decode(buffer) {
  const bytes = new Uint8Array(buffer);
  const words = new DataView(buffer);
  let offset = 0;
  const text = () => {
    const start = offset;
    const end = bytes.indexOf(0, start);
    offset = (end + 4) & ~3;
    return new TextDecoder().decode(bytes.subarray(start, end));
  };
  const address = text();
  const tags = text().slice(1);
  const values = [...tags.replace(/b$/, '')].map((tag) => {
    if (tag === 's') return text();
    offset += 4;
    return tag === 'i' ? words.getInt32(offset - 4) : words.getFloat32(offset - 4);
  });
  if (!tags.endsWith('b')) return { address, values };
  const floats = new Float32Array(words.getInt32(offset) / 4);
  for (let i = 0; i < floats.length; ++i) floats[i] = words.getFloat32(offset + 4 + 4 * i);
  return { address, values, floats };
}

/**
 * The messages of a packet, which may be a bundle, as in a stream's `records` form.
 * @param {ArrayBuffer} buffer
 * @returns {Message[]}
 */
export function decodeAll(buffer) {
  const words = new DataView(buffer);
  if (words.getUint8(0) !== '#'.charCodeAt(0)) return [decode(buffer)];
  const messages = [];
  for (let offset = 16; offset < buffer.byteLength; offset += 4 + words.getInt32(offset)) {
    messages.push(...decodeAll(buffer.slice(offset + 4, offset + 4 + words.getInt32(offset))));
  }
  return messages;
}

/** Puts one stream's chunks, FRAME OFFSET TOTAL VALUE..., back together. */
export class Assembler {
  #values = new Float32Array(0);
  #filled = 0;

  /**
   * @param {number[]} chunk
   * @returns {Float32Array | undefined} the frame, if this completes one
   */
  add([, offset, total, ...values]) {
    if (offset === 0) this.#values = new Float32Array(total);
    else if (offset !== this.#filled || total !== this.#values.length) return undefined;
    this.#values.set(values, offset);
    this.#filled = offset + values.length;
    return this.#filled === total ? this.#values : undefined;
  }
}
