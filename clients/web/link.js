// The connection to the server: OSCQuery for what there is, and OSC over a WebSocket for all else.
import { Assembler, decode, encode } from './osc.js';

/** @typedef {import('./osc.js').Value} Value */
/**
 * @typedef {object} Extras what Weft adds to a node
 * @property {'instrument' | 'parameter' | 'action' | 'stream'} kind
 * @property {string} type of an instrument
 * @property {string[]} labels
 * @property {string[]} units
 * @property {number} [list]
 * @property {number} [required]
 * @property {boolean} [instrument] Its argument is an instrument's name.
 * @property {boolean} [toggle]
 * @property {string} [file]
 * @property {string[]} [builtins]
 */
/** @typedef {{MIN: number, MAX: number, VALS?: string[]}} Range */
/**
 * @typedef {object} QueryNode
 * @property {string} FULL_PATH
 * @property {Record<string, QueryNode>} [CONTENTS]
 * @property {string} [TYPE]
 * @property {(Range | null)[]} [RANGE]
 * @property {string} [DESCRIPTION]
 * @property {Extras} [WEFT]
 */

const RETRY_MS = 500;
const STREAM_HZ = 30;
/** The page asks for the status more often than this, so silence means that the server has gone. */
const SILENCE_MS = 6000;

export class Link {
  /** @type {Map<string, Value[]>} the latest of each parameter */
  values = new Map();
  /** @type {Map<string, Float32Array>} the latest of each stream */
  frames = new Map();
  /** @type {(tree: QueryNode | undefined) => void} undefined while there is no server */
  onTree = () => {};
  name;

  /** @type {WebSocket | undefined} */
  #socket;
  /** @type {Map<string, Set<(values: Value[]) => void>>} */
  #listeners = new Map();
  /** @type {Map<string, Assembler>} */
  #assemblers = new Map();
  /** @type {Set<string>} */
  #watched = new Set();
  #heard = 0;
  #treeRequests = 0;

  /** @param {string} name */
  constructor(name) {
    this.name = name;
    setInterval(() => {
      if (this.#socket && !document.hidden && performance.now() > this.#heard + SILENCE_MS) this.#lose(this.#socket);
    }, 1000);
    document.addEventListener('visibilitychange', () => (this.#heard = performance.now()));
  }

  async connect() {
    try {
      // A browser answers a request for the key over HTTP, and the cookie then admits the WebSocket.
      if (!(await fetch('/?HOST_INFO')).ok) throw new Error('refused');
    } catch {
      setTimeout(() => this.connect(), RETRY_MS);
      return;
    }
    const socket = new WebSocket(`${location.protocol.replace('http', 'ws')}//${location.host}/`);
    this.#socket = socket;
    this.#heard = performance.now();
    socket.binaryType = 'arraybuffer';
    socket.onclose = () => this.#lose(socket);
    socket.onmessage = (event) => this.#receive(event.data);
    socket.onopen = () => {
      this.send('/server/hello', this.name);
      this.send('/server/subscribe', '//*', 0.01);
      this.send('/server/unsubscribe', '//state/*');
      for (const pattern of this.#watched) this.send('/server/subscribe', pattern, STREAM_HZ);
      this.#fetchTree();
    };
  }

  /**
   * @param {string} address
   * @param {Value[]} values
   */
  send(address, ...values) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(encode(address, values));
  }

  /**
   * Writes a parameter. The server does not echo it, so the page takes its own word.
   * @param {string} address
   * @param {Value[]} values
   */
  set(address, ...values) {
    this.send(address, ...values);
    this.#publish(address, values);
  }

  /**
   * @param {string} address
   * @param {(values: Value[]) => void} listener is given each message to it, and first the last one
   * @param {AbortSignal} [until]
   */
  on(address, listener, until) {
    const listeners = this.#listeners.get(address) ?? new Set();
    this.#listeners.set(address, listeners.add(listener));
    until?.addEventListener('abort', () => listeners.delete(listener));
    const known = this.values.get(address);
    if (known) listener(known);
  }

  /**
   * @param {string} pattern of streams
   * @param {boolean} wanted
   */
  watch(pattern, wanted) {
    if (wanted === this.#watched.has(pattern)) return;
    if (wanted) {
      this.#watched.add(pattern);
      this.send('/server/subscribe', pattern, STREAM_HZ);
    } else {
      this.#watched.delete(pattern);
      this.send('/server/unsubscribe', pattern);
    }
  }

  /**
   * Asks for a list that ends in /done.
   * @param {string} address
   * @param {string} replyAddress
   * @param {(rows: Value[][]) => void} listener is given each whole list
   */
  onList(address, replyAddress, listener) {
    /** @type {Value[][]} */
    let rows = [];
    this.on(replyAddress, (row) => rows.push(row));
    this.on('/done', ([what]) => {
      if (what !== address) return;
      listener(rows);
      rows = [];
    });
  }

  /**
   * Uploads `file`, and gives it to the parameter or action at `address`.
   * @param {string} address
   * @param {File} file
   */
  async give(address, file) {
    try {
      const response = await fetch(`/server/upload/${encodeURIComponent(file.name)}`, { method: 'POST', body: file });
      const reply = await response.json();
      if (!response.ok) throw new Error(reply.error);
      this.send(address, reply.file);
    } catch (error) {
      this.complain(address, /** @type {Error} */ (error).message);
    }
  }

  /**
   * Reports a fault of the page's own as the server's are.
   * @param {string} address
   * @param {string} text
   */
  complain(address, text) {
    this.#publish('/error', [address, 'page', text]);
  }

  /** @param {WebSocket} socket */
  #lose(socket) {
    if (socket !== this.#socket) return;
    this.#socket = undefined;
    socket.onmessage = null;
    socket.close();
    this.values.clear();
    this.frames.clear();
    this.#treeRequests += 1;
    this.onTree(undefined);
    setTimeout(() => this.connect(), RETRY_MS);
  }

  async #fetchTree() {
    const request = (this.#treeRequests += 1);
    try {
      const tree = await (await fetch('/')).json();
      if (request === this.#treeRequests) this.onTree(tree);
    } catch {
      if (this.#socket) this.#lose(this.#socket);
    }
  }

  /** @param {ArrayBuffer | string} data */
  #receive(data) {
    this.#heard = performance.now();
    if (typeof data === 'string') {
      if (JSON.parse(data).COMMAND === 'PATH_CHANGED') this.#fetchTree();
      return;
    }
    const { address, values } = decode(data);
    if (address.indexOf('/state/') > 0) {
      const assembler = this.#assemblers.get(address) ?? new Assembler();
      const frame = this.#assemblers.set(address, assembler).get(address)?.add(/** @type {number[]} */ (values));
      if (frame) this.frames.set(address, frame);
      return;
    }
    // A write was refused, or a load is in force: either way the page's idea of the value may be wrong.
    const subject = String(values[0]);
    if ((address === '/error' || address === '/done') && this.values.has(subject)) this.send(subject);
    this.#publish(address, values);
  }

  /**
   * @param {string} address
   * @param {Value[]} values
   */
  #publish(address, values) {
    if (/^\/(?!server\/|preset\/|mapping\/)[^/]+\/./.test(address) && !address.endsWith('/load')) this.values.set(address, values);
    for (const listener of this.#listeners.get(address) ?? []) listener(values);
  }
}
