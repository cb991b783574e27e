import { make, offer } from '../dom.js';
import { ACCENT, FAINT, NOWHERE, at, caption, circle, clamp, divide, fit, holds, records, stroke, unitOf, within } from './drawing.js';

const GENERATORS = ['focus', 'spread'].flatMap((locus) => ['azimuth', 'distance', 'elevation', 'pitch'].map((axis) => `${locus}_${axis}`)).concat('interval');
/** @type {Record<string, number>} a `mult` at which a curve is well heard, by axis */
const MULTS = { azimuth: 360, distance: 5, elevation: 60, pitch: 12, interval: 0.2 };
const CURVE_POINTS = 33;
const FLASH_MS = 1200;

/**
 * @param {import('./instrument.js').Instrument} spray
 * @returns {import('./instrument.js').View}
 */
export function sprayView(spray) {
  const chosen = offer(make('select', { ariaLabel: 'Generator to draw' }), GENERATORS);
  const mult = make('input', { type: 'number', step: 'any', ariaLabel: 'Its mult', onchange: () => spray.set(`${chosen.value}/mult`, mult.valueAsNumber || 0) });
  /** @type {number[]} when each event appeared */
  const births = [];
  let first = '';
  let graph = NOWHERE;
  let reach = 1;
  /** @type {[number, number] | undefined} where the pencil last was */
  let pencil;

  /** The chosen curve, whatever its length, at evenly spaced points. */
  const curve = () => {
    const heights = spray.values(`${chosen.value}/curve`).map(Number);
    return Array.from({ length: CURVE_POINTS }, (_, i) => {
      const place = (i / (CURVE_POINTS - 1)) * (heights.length - 1);
      const [before, after] = [heights[Math.floor(place)] ?? 1, heights[Math.ceil(place)] ?? 1];
      return before + (after - before) * (place % 1);
    });
  };

  /** @param {import('./instrument.js').Touch} touch */
  const drawCurve = (touch) => {
    if (!pencil) return;
    const heights = curve();
    const [from, to] = [pencil, within(graph, touch)];
    const [start, end] = [from, to].map(([x]) => Math.round(x * (CURVE_POINTS - 1)));
    for (let i = Math.min(start, end); i <= Math.max(start, end); i += 1) heights[i] = 1 - (start === end ? to[1] : from[1] + ((to[1] - from[1]) * (i - start)) / (end - start));
    pencil = to;
    spray.set(`${chosen.value}/curve`, ...heights);
  };

  /** @type {(context: CanvasRenderingContext2D, box: import('./instrument.js').Box, unit: number) => void} */
  const drawEvents = (context, box, unit) => {
    const events = records(spray.frame('events'), 6);
    if (first !== String(events[0]) || events.length < births.length) births.length = 0;
    first = String(events[0]);
    while (births.length < events.length) births.push(performance.now());
    reach += 0.1 * (events.reduce((most, event) => Math.max(most, event[3]), 2) - reach);

    const room = fit(box, 1, 0.9);
    for (const ring of [1, 2, 3]) circle(context, at(room, 0.5, 0.5), (room.width / 6) * ring, FAINT, unit);
    stroke(context, [at(room, 0.485, 0.515), at(room, 0.5, 0.475), at(room, 0.515, 0.515)], '#fff', 1.5 * unit);
    caption(context, `${reach.toFixed(1)} m`, at(room, 0.93, 0.06), 11 * unit);
    events.slice(-2000).forEach(([, azimuth, , distance, ratio], i, shown) => {
      const flash = clamp(1 - (performance.now() - births[events.length - shown.length + i]) / FLASH_MS);
      const [radius, angle] = [clamp(distance / reach) / 2, (azimuth * Math.PI) / 180];
      const place = at(room, 0.5 - radius * Math.sin(angle), 0.5 - radius * Math.cos(angle));
      const hue = 240 * clamp(0.5 + Math.log2(ratio) / 2.5);
      circle(context, place, (3.5 + 5 * flash) * unit, `hsl(${hue} 95% 62% / ${0.65 + 0.35 * flash})`);
      if (flash > 0) circle(context, place, (8 + 22 * (1 - flash)) * unit, `hsl(${hue} 95% 62% / ${flash})`, unit);
    });
  };

  return {
    streams: ['events'],
    hint: 'Click the circle to fire; red is low and blue is high. Draw how a generator moves over the group.',
    tools: [chosen, '×', mult, make('button', { onclick: () => spray.fire('replay') }, 'replay')],
    draw(context, box) {
      const [room, strip] = divide(box, 0.76);
      const unit = unitOf(box);
      drawEvents(context, room, unit);
      graph = fit(strip, Math.max(strip.width / strip.height, 1.6), 0.86);
      Object.assign(context, { strokeStyle: FAINT, lineWidth: unit }).strokeRect(graph.x, graph.y, graph.width, graph.height);
      caption(context, chosen.value.replace('_', ' '), at(graph, 0.5, 0.5), 13 * unit);
      stroke(context, curve().map((height, i) => at(graph, i / (CURVE_POINTS - 1), 1 - height)), ACCENT, 2.5 * unit);
      if (document.activeElement !== mult) mult.value = String(Number(spray.number(`${chosen.value}/mult`).toPrecision(4)));
    },
    press(touch) {
      pencil = holds(graph, touch) ? within(graph, touch) : undefined;
      if (pencil && spray.number(`${chosen.value}/mult`) === 0) spray.set(`${chosen.value}/mult`, MULTS[chosen.value.replace(/.*_/, '')]);
      if (pencil) drawCurve(touch);
      else spray.fire('fire');
    },
    drag: drawCurve,
  };
}
