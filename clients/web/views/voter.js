import { make } from '../dom.js';
import { NOWHERE, divide, holds, paste, sheet, unitOf, within } from './drawing.js';

const HISTORY_ROWS = 240;
const BRUSH_RADIUS = 0.08;

/**
 * Low partials are red and high ones violet, with neighbours told apart by their lightness.
 * @param {number} colour
 * @param {number} colours
 */
const shade = (colour, colours) => `hsl(${(290 * colour) / colours} 70% ${colour % 2 ? 42 : 60}%)`;

/**
 * @param {import('./instrument.js').Instrument} voter
 * @returns {import('./instrument.js').View}
 */
export function voterView(voter) {
  const cells = sheet(1, 1);
  const history = sheet(512, HISTORY_ROWS);
  let [gridBox, fallBox] = [NOWHERE, NOWHERE];
  /** @type {Float32Array | undefined} */
  let shownGrid;
  /** @type {Float32Array | undefined} */
  let shownBins;
  let brush = 0;

  /** @param {Float32Array} bins */
  const addRow = (bins) => {
    const { width } = history.canvas;
    history.globalCompositeOperation = 'copy';
    history.drawImage(history.canvas, 0, 1);
    history.globalCompositeOperation = 'source-over';
    const most = Math.max(...bins, Math.min(3 / bins.length, 1));
    bins.forEach((bin, colour) => {
      const size = (width / bins.length) * (bin / most);
      history.fillStyle = shade(colour, bins.length);
      history.fillRect(((colour + 0.5) * width) / bins.length - size / 2, 0, size, 1);
    });
  };

  /** @param {Float32Array} grid */
  const paintCells = (grid) => {
    const [width, height] = voter.frame('grid_size');
    if (grid.length !== width * height) return;
    Object.assign(cells.canvas, { width, height });
    grid.forEach((colour, i) => {
      if (i === 0 || colour !== grid[i - 1]) cells.fillStyle = shade(colour, voter.number('colours'));
      cells.fillRect(i % width, Math.floor(i / width), 1, 1);
    });
  };

  /** @param {import('./instrument.js').Touch} touch */
  const paint = (touch) => {
    if (holds(gridBox, touch)) voter.fire('paint', ...within(gridBox, touch), BRUSH_RADIUS, brush);
  };

  return {
    streams: ['histogram', 'grid', 'grid_size'],
    hint: 'Pick a partial in the waterfall, then paint it on the grid.',
    tools: ['strike', 'release'].map((action) => make('button', { onclick: () => voter.fire(action) }, action)),
    draw(context, box) {
      [gridBox, fallBox] = divide(box, 0.6);
      if (shownGrid !== voter.frame('grid')) paintCells((shownGrid = voter.frame('grid')));
      if (shownBins !== voter.frame('histogram')) addRow((shownBins = voter.frame('histogram')));
      paste(context, history.canvas, fallBox);
      context.imageSmoothingEnabled = false;
      paste(context, cells.canvas, gridBox);
      const column = fallBox.width / Math.max(voter.number('colours'), 1);
      context.fillStyle = '#fff';
      context.fillRect(fallBox.x + brush * column, fallBox.y + fallBox.height - 3 * unitOf(box), Math.max(column, 2), 3 * unitOf(box));
    },
    press(touch) {
      if (holds(fallBox, touch)) brush = Math.floor(0.9999 * within(fallBox, touch)[0] * voter.number('colours'));
      paint(touch);
    },
    drag: paint,
  };
}
