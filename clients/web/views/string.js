import { make } from '../dom.js';
import { NOWHERE, at, circle, clamp, paste, sheet, stroke, unitOf, within } from './drawing.js';

/** The displacement at the top of the view. */
const SPAN = 1.25;

/**
 * @param {import('./instrument.js').Instrument} string
 * @returns {import('./instrument.js').View}
 */
export function stringView(string) {
  const echoes = sheet(900, 600);
  // Touches are named by numbers, which must not be another page's.
  const firstId = 1000 * Math.floor(1 + Math.random() * 16000);
  /** @type {Map<number, import('./instrument.js').Touch>} */
  const touches = new Map();
  let pad = NOWHERE;
  /** @type {Float32Array | undefined} */
  let shown;

  /** @type {(box: import('./instrument.js').Box, shape: Float32Array) => [number, number][]} */
  const line = (box, shape) => [0, ...shape, 0].map((y, i) => at(box, i / (shape.length + 1), 0.5 - y / (2 * SPAN)));

  /** @param {import('./instrument.js').Touch} touch */
  const push = (touch) => {
    const [x, y] = within(pad, touch);
    // The force that holds a long string about where the finger is.
    const resistance = Math.max(2 * Math.sqrt(string.number('tension') * string.number('stiffness')), 4 * string.number('tension'), 0.05);
    touches.set(touch.id, touch);
    string.fire('touch', firstId + (touch.id % 1000), x, clamp((0.5 - y) * 2 * SPAN * resistance, -10, 10));
  };

  /** @param {import('./instrument.js').Touch} touch */
  const lift = (touch) => {
    touches.delete(touch.id);
    string.fire('touch', firstId + (touch.id % 1000), 0, 0);
  };
  addEventListener('pagehide', () => touches.forEach(lift));

  return {
    streams: ['shape'],
    hint: 'Press above or below the string, with as many fingers as you like. Low bands are on the left.',
    tools: [make('button', { onclick: () => string.fire('pluck', Math.random(), 1) }, 'pluck')],
    draw(context, box) {
      pad = box;
      const unit = unitOf(box);
      const shape = string.frame('shape');
      if (shown !== shape) {
        const { width, height } = echoes.canvas;
        Object.assign(echoes, { globalCompositeOperation: 'source-over', fillStyle: '#00000010' }).fillRect(0, 0, width, height);
        Object.assign(echoes, { globalCompositeOperation: 'difference', fillStyle: '#010101' }).fillRect(0, 0, width, height);
        echoes.globalCompositeOperation = 'source-over';
        stroke(echoes, line({ x: 0, y: 0, width, height }, (shown = shape)), '#4a5fa8', 1.5);
      }
      paste(context, echoes.canvas, box);
      const points = line(box, shape);
      const pitch = box.width / (shape.length + 1);
      shape.forEach((y, i) => {
        context.fillStyle = `hsl(${(290 * i) / shape.length} 85% 60% / ${0.15 + 0.7 * clamp(Math.abs(y))})`;
        context.fillRect(points[i + 1][0] - 0.35 * pitch, box.height / 2, 0.7 * pitch, points[i + 1][1] - box.height / 2);
      });
      stroke(context, points, '#fff', 2 * unit);
      for (const point of pitch > 8 * unit ? points : []) circle(context, point, 3 * unit, '#fff');
      for (const { x, y } of touches.values()) circle(context, [x, y], 16 * unit, '#fff9', 2 * unit);
    },
    press: push,
    drag: push,
    lift,
  };
}
