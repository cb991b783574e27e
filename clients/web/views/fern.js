import { ACCENT, FAINT, NOWHERE, at, caption, circle, fit, sheet, stroke, unitOf, within } from './drawing.js';

const STICKS = [ACCENT, '#6fd3ff'];

/**
 * @param {import('./instrument.js').Instrument} fern
 * @returns {import('./instrument.js').View}
 */
export function fernView(fern) {
  // Points fade slowly, so that even a few hundred show the whole figure and its motion.
  const glow = sheet(1, 1);
  let pads = [NOWHERE, NOWHERE];
  /** @type {Map<number, number>} the stick that each touch holds */
  const held = new Map();
  /** @type {Float32Array | undefined} */
  let shown;
  /** Left, bottom, right and top of what is shown. It jumps out to hold every point, and creeps back. */
  const extent = [Infinity, Infinity, -Infinity, -Infinity];

  /** @param {number} stick */
  const handle = (stick) => at(pads[stick], fern.number(`stick/${stick + 1}`), fern.number(`stick/${stick + 1}`, 1));

  /** @type {(touch: import('./instrument.js').Touch, height: number) => void} */
  const move = (touch, height) => {
    const stick = held.get(touch.id);
    if (stick !== undefined) fern.set(`stick/${stick + 1}`, ...within(pads[stick], touch), height);
  };

  /** @type {(points: Float32Array, box: import('./instrument.js').Box) => void} */
  const addPoints = (points, box) => {
    extent.forEach((edge, side) => {
      const outer = side < 2 ? Math.min : Math.max;
      const reach = points.reduce((most, value, i) => (i % 2 === side % 2 ? outer(most, value) : most), points[side % 2]);
      extent[side] = Number.isFinite(edge) ? outer(reach, edge + 0.02 * (reach - edge)) : reach;
    });
    const [left, bottom, right, top] = extent;
    const [width, height] = [Math.max(right - left, 1e-6), Math.max(top - bottom, 1e-6)];
    const figure = fit(box, Math.min(Math.max(1.4 * (width / height), 0.3), Math.max(width / height, 0.9)), 0.86);
    const size = unitOf(box) * Math.min(Math.max(120 / Math.sqrt(points.length), 1), 4);
    Object.assign(glow, { globalCompositeOperation: 'source-over', fillStyle: '#00000022' }).fillRect(0, 0, box.width, box.height);
    Object.assign(glow, { globalCompositeOperation: 'difference', fillStyle: '#010101' }).fillRect(0, 0, box.width, box.height);
    const colours = glow.createLinearGradient(0, figure.y + figure.height, 0, figure.y);
    ['#1fbf8f', '#7dea6a', '#eaff9a'].forEach((colour, i) => colours.addColorStop(i / 2, colour));
    Object.assign(glow, { globalCompositeOperation: 'source-over', fillStyle: colours });
    for (let i = 0; i < points.length; i += 2) glow.fillRect(...at(figure, (points[i] - left) / width, (top - points[i + 1]) / height), size, size);
  };

  return {
    streams: ['points'],
    hint: 'Drag the two sticks to bend it, or drop a sound for it to play.',
    draw(context, box) {
      if (glow.canvas.width !== box.width || glow.canvas.height !== box.height) Object.assign(glow.canvas, { width: box.width, height: box.height });
      if (shown !== fern.frame('points') && fern.frame('points').length > 0) addPoints((shown = fern.frame('points')), box);
      context.drawImage(glow.canvas, 0, 0);

      const unit = unitOf(box);
      const side = 0.24 * Math.min(box.width, box.height);
      const margin = 14 * unit;
      pads = [margin, box.width - side - margin].map((x) => ({ x, y: box.height - side - margin, width: side, height: side }));
      pads.forEach((pad, stick) => {
        Object.assign(context, { strokeStyle: FAINT, lineWidth: unit }).strokeRect(pad.x, pad.y, side, side);
        stroke(context, [at(pad, 0.5, 0.5), handle(stick)], STICKS[stick], 2 * unit);
        circle(context, handle(stick), 11 * unit, STICKS[stick]);
        caption(context, String(stick + 1), handle(stick), 13 * unit, '#05060a');
      });
    },
    press(touch) {
      held.set(touch.id, touch.x < (pads[0].x + pads[0].width + pads[1].x) / 2 ? 0 : 1);
      move(touch, 0);
    },
    drag: (touch) => move(touch, 0),
    lift(touch) {
      move(touch, 1);
      held.delete(touch.id);
    },
  };
}
