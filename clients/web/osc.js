// OSC messages of the three types that the server sends, and its chunked frames.

/** @typedef {number | string} Value */
/** @typedef {{address: string, values: Value[]}} Message */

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
  const values = [...text().slice(1)].map((tag) => {
    if (tag === 's') return text();
    offset += 4;
    return tag === 'i' ? words.getInt32(offset - 4) : words.getFloat32(offset - 4);
  });
  return { address, values };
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
