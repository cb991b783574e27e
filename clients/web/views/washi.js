import { make } from '../dom.js';
import { NOWHERE, at, circle, fit, paste, sheet, unitOf, within } from './drawing.js';

const FLOATS_PER_CELL = 12;
const FAINTEST_SHARE = 0.004;

/**
 * @param {import('./instrument.js').Instrument} washi
 * @returns {import('./instrument.js').View}
 */
export function washiView(washi) {
  const atlas = washi.picture('atlas', ['atlas']);
  const mosaic = sheet(1, 1);
  const heir = make('input', { ariaLabel: 'Instrument to hand the mosaic to', value: 'swarm' });
  const reading = make('small');
  let pad = NOWHERE;
  let touching = false;
  /** @type {Float32Array | undefined} */
  let shown;

  /** @type {(canvas: Float32Array, textures: ImageBitmap, columns: number, rows: number) => void} */
  const paint = (canvas, textures, columns, rows) => {
    const [length] = washi.frame('atlas_size');
    const side = textures.width / length;
    const size = Math.min(side, Math.floor(2048 / Math.max(columns, rows)));
    Object.assign(mosaic.canvas, { width: columns * size, height: rows * size });
    mosaic.fillStyle = `rgb(${washi.values('background').map((level) => 255 * Number(level)).join(' ')})`;
    mosaic.fillRect(0, 0, columns * size, rows * size);
    for (let cell = 0; cell < columns * rows; cell += 1) {
      const layers = canvas.subarray(cell * FLOATS_PER_CELL, (cell + 1) * FLOATS_PER_CELL);
      let covered = Math.max(layers.reduce((rest, value, i) => rest - (i % 2) * value, 1), 0);
      for (let i = 0; i < FLOATS_PER_CELL; i += 2) {
        covered += layers[i + 1];
        if (layers[i + 1] < FAINTEST_SHARE) continue;
        mosaic.globalAlpha = layers[i + 1] / covered;
        mosaic.drawImage(textures, (layers[i] % length) * side, Math.floor(layers[i] / length) * side, side, side,
          (cell % columns) * size, Math.floor(cell / columns) * size, size, size);
      }
    }
  };
  /** @param {import('./instrument.js').Touch} touch */
  const moveInlet = (touch) => {
    touching = true;
    washi.set('inlet', ...within(pad, touch));
  };

  return {
    streams: ['canvas', 'atlas_size', 'intensity'],
    hint: 'Drag to move where the sound pours in, or drop a sound or an atlas.',
    tools: [make('button', { onclick: () => washi.fire('hand', heir.value) }, 'hand to'), heir, reading],
    draw(context, box) {
      const [columns, rows] = [0, 1].map((index) => washi.number('cells', index));
      const [canvas, textures] = [washi.frame('canvas'), atlas()];
      if (canvas !== shown && textures && canvas.length === FLOATS_PER_CELL * columns * rows && washi.frame('atlas_size').length > 0) {
        paint((shown = canvas), textures, columns, rows);
        reading.textContent = `${washi.frame('intensity')[0]?.toFixed(0)} dB`;
      }
      pad = fit(box, mosaic.canvas.width / mosaic.canvas.height);
      paste(context, mosaic.canvas, pad);
      if (touching) circle(context, at(pad, washi.number('inlet'), washi.number('inlet', 1)), 10 * unitOf(box), '#fff', 2 * unitOf(box));
    },
    press: moveInlet,
    drag: moveInlet,
    lift: () => (touching = false),
  };
}
