// What a view knows of its instrument, and what a view is.

/** @typedef {import('../osc.js').Value} Value */
/** @typedef {{x: number, y: number, width: number, height: number}} Box in the canvas's pixels */
/** @typedef {{id: number, x: number, y: number, pressure: number}} Touch likewise */
/**
 * @typedef {object} View
 * @property {string[]} streams below `state/`
 * @property {string} hint
 * @property {(HTMLElement | string)[]} [tools]
 * @property {(context: CanvasRenderingContext2D, box: Box) => void} draw
 * @property {(touch: Touch) => void} [press]
 * @property {(touch: Touch) => void} [drag]
 * @property {(touch: Touch) => void} [lift]
 */

const EMPTY = new Float32Array(0);

export class Instrument {
  #link;
  #path;
  #until;

  /**
   * @param {import('../link.js').Link} link
   * @param {string} path
   * @param {AbortSignal} until
   */
  constructor(link, path, until) {
    this.#link = link;
    this.#path = path;
    this.#until = until;
  }

  /** @param {string} name */
  values(name) {
    return this.#link.values.get(`${this.#path}/${name}`) ?? [];
  }

  /** @param {string} name */
  number(name, index = 0) {
    return Number(this.values(name)[index] ?? 0);
  }

  /**
   * The same object until a new frame has come.
   * @param {string} stream
   */
  frame(stream) {
    return this.#link.frames.get(`${this.#path}/state/${stream}`) ?? EMPTY;
  }

  /**
   * @param {string} name
   * @param {Value[]} values
   */
  set(name, ...values) {
    this.#link.set(`${this.#path}/${name}`, ...values);
  }

  /**
   * @param {string} name
   * @param {Value[]} values
   */
  fire(name, ...values) {
    this.#link.send(`${this.#path}/${name}`, ...values);
  }

  /**
   * Keeps a picture current, with one request at a time.
   * @param {string} name
   * @param {string[]} inputs the parameters that change it
   * @param {number} [againMs] when to look once more, for one that the server derives
   * @returns {() => ImageBitmap | undefined}
   */
  picture(name, inputs, againMs) {
    /** @type {ImageBitmap | undefined} */
    let bitmap;
    let stale = true;
    let loading = false;
    const load = async () => {
      [stale, loading] = [false, true];
      try {
        bitmap = await createImageBitmap(await (await fetch(`${this.#path}/${name}.png`, { signal: this.#until })).blob());
      } catch {
        setTimeout(() => (stale = true), 2000);
      }
      loading = false;
    };
    const changed = () => {
      stale = true;
      if (againMs) setTimeout(() => (stale = true), againMs);
    };
    for (const input of inputs) this.#link.on(`${this.#path}/${input}`, changed, this.#until);
    return () => {
      if (stale && !loading) load();
      return bitmap;
    };
  }
}
