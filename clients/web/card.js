// One instrument on the page: its view, its controls, and the ways to play it.
import { controlFold } from './controls.js';
import { freshContext, make, meterShare } from './dom.js';
import { VIEWS } from './views/index.js';
import { Instrument } from './views/instrument.js';

/** @typedef {import('./link.js').QueryNode} QueryNode */
/** @typedef {import('./views/instrument.js').Touch} Touch */

const KEY_STEP = 0.025;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {[RegExp, string[]][]} the kinds of file parameter that a file suits, best first */
const DROPS = [
  [/\.(png|jpe?g|jfif|gif|bmp|webp|tiff?|hei[cf]|hif|avif)$/i, ['image', 'terrain', 'atlas']],
  [/\.scl$/i, ['scale']],
  [/\.ifs$/i, ['shape']],
  [/\.csv$/i, ['group']],
  [/./, ['sound', 'image', 'terrain']],
];

export class Card {
  #link;
  #node;
  #life = new AbortController();
  #instrument;
  #view;
  #canvas = make('canvas', { tabIndex: 0 });
  #level = make('div', { className: 'level' });
  #holder = make('small');
  #claim = make('button', { title: 'Keep others from changing it' }, 'Claim');
  #visible = false;
  #streams;
  /** @type {Touch} what the keyboard moves */
  #cursor = { id: 0, x: 0.5, y: 0.5, pressure: 1 };
  #cursorDown = false;

  /**
   * @param {import('./link.js').Link} link
   * @param {QueryNode} node
   */
  constructor(link, node) {
    this.#link = link;
    this.#node = node;
    const path = node.FULL_PATH;
    this.name = path.slice(1);
    this.type = node.WEFT?.type ?? '';
    this.#instrument = new Instrument(link, path, this.#life.signal);
    this.#view = VIEWS[this.type]?.(this.#instrument) ?? { streams: [], hint: node.DESCRIPTION ?? '', draw() {} };
    this.#streams = `${path}/state/{${['level', ...this.#view.streams].join(',')}}`;

    const play = make('button', { onclick: () => this.#instrument.set('play', 1 - this.#instrument.number('play')) }, 'Play');
    link.on(`${path}/play`, ([on]) => (play.ariaPressed = String(on === 1)), this.#life.signal);
    this.#claim.onclick = () => {
      link.send(this.#claim.ariaPressed === 'true' ? '/server/release' : '/server/claim', path);
      link.send('/server/claims');
    };
    const project = () => {
      location.hash = this.name;
      document.documentElement.requestFullscreen?.().catch(() => {});  // it fills the window anyway
      this.#canvas.focus();
    };
    const remove = () => confirm(`Remove ${this.name}?`) && link.send('/server/free', this.name);
    Object.assign(this.#canvas, { role: 'application', ariaLabel: `${this.name}. ${this.#view.hint} Arrow keys move, and Space presses.` });
    this.element = make('article', { id: `instrument-${this.name}` },
      make('div', { className: 'bar' },
        make('h2', {}, this.name, make('small', {}, this.name === this.type ? '' : this.type), this.#holder), play, this.#claim,
        make('button', { onclick: project, title: 'Show it alone on the whole screen' }, 'Project'),
        make('button', { onclick: remove, ariaLabel: `Remove ${this.name}` }, '×')),
      this.#canvas, this.#level,
      make('button', { className: 'leave', onclick: () => (location.hash = '') }, 'Back'),
      make('small', {}, this.#view.hint),
      make('div', { className: 'bar tools' }, ...(this.#view.tools ?? [])),
      controlFold(link, node, 'Controls', this.#life.signal));

    this.#takePointers();
    this.#takeKeys();
    this.#takeFiles();
    // Only what can be seen is streamed.
    const observer = new IntersectionObserver((entries) => {
      this.#visible = entries[entries.length - 1].isIntersecting;
      link.watch(this.#streams, this.#visible);
    });
    observer.observe(this.#canvas);
    this.#life.signal.addEventListener('abort', () => observer.disconnect());
  }

  remove() {
    this.#life.abort();
    this.#link.watch(this.#streams, false);
    this.element.remove();
  }

  /** @param {import('./osc.js').Value[][]} claims each a pattern, a name and a host */
  showClaims(claims) {
    const holders = claims.filter(([pattern]) => String(pattern).startsWith(`/${this.name}/`)).map(([, name, host]) => name || host);
    this.#holder.textContent = holders.length > 0 ? `held by ${[...new Set(holders)].join(', ')}` : '';
    this.#claim.ariaPressed = String(holders.includes(this.#link.name));
  }

  draw() {
    if (!this.#visible) return;
    const context = freshContext(this.#canvas);
    const { width, height } = this.#canvas;
    if (width === 0 || height === 0) return;
    context.save();
    this.#view.draw(context, { x: 0, y: 0, width, height });
    context.restore();
    if (this.#canvas.matches(':focus-visible') && (!location.hash || this.#cursorDown)) {
      context.strokeStyle = '#fff';
      context.strokeRect(this.#cursor.x * width - 8, this.#cursor.y * height - 8, 16, 16);
    }
    this.#level.style.transform = `scaleX(${meterShare(this.#instrument.frame('level')[0] ?? 0)})`;
  }

  /**
   * @param {'press' | 'drag' | 'lift'} what
   * @param {Touch} touch from 0 to 1 across the canvas
   */
  #touch(what, touch) {
    this.#view[what]?.({ ...touch, x: touch.x * this.#canvas.width, y: touch.y * this.#canvas.height });
  }

  #takePointers() {
    const canvas = this.#canvas;
    /** @param {PointerEvent} event */
    const touchOf = (event) => ({
      id: event.pointerId + 1,
      x: event.offsetX / canvas.clientWidth,
      y: event.offsetY / canvas.clientHeight,
      pressure: event.pointerType === 'pen' ? event.pressure : 1,
    });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#touch('press', touchOf(event));
    };
    canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && this.#touch('drag', touchOf(event));
    canvas.onpointerup = canvas.onpointercancel = (event) => canvas.hasPointerCapture(event.pointerId) && this.#touch('lift', touchOf(event));
  }

  #takeKeys() {
    const lift = () => {
      if (this.#cursorDown) this.#touch('lift', this.#cursor);
      this.#cursorDown = false;
    };
    this.#canvas.onblur = lift;
    this.#canvas.onkeyup = (event) => event.key === ' ' && lift();
    this.#canvas.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow && event.key !== ' ') return;
      event.preventDefault();
      if (arrow) {
        this.#cursor.x = Math.min(Math.max(this.#cursor.x + arrow[0] * KEY_STEP, 0), 1);
        this.#cursor.y = Math.min(Math.max(this.#cursor.y + arrow[1] * KEY_STEP, 0), 1);
        if (this.#cursorDown) this.#touch('drag', this.#cursor);
      } else if (!this.#cursorDown) {
        this.#cursorDown = true;
        this.#touch('press', this.#cursor);
      }
    };
  }

  #takeFiles() {
    const { element } = this;
    element.ondragover = () => element.classList.add('dropping');
    element.ondragleave = () => element.classList.remove('dropping');
    element.ondrop = (event) => {
      element.classList.remove('dropping');
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      const entries = Object.values(this.#node.CONTENTS ?? {});
      const kinds = DROPS.find(([ending]) => ending.test(file.name))?.[1] ?? [];
      const taker = kinds.map((kind) => entries.find((entry) => entry.WEFT?.file === kind)).find(Boolean);
      if (taker) this.#link.give(taker.FULL_PATH, file);
      else this.#link.complain(this.#node.FULL_PATH, `a ${this.type} has no use for ${file.name}`);
    };
  }
}
