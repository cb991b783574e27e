import { make } from '../dom.js';
import { ACCENT, NOWHERE, at, circle, fit, paste, records, stroke, unitOf, within } from './drawing.js';

/** Searching, seeing an attractor, sounding. */
const STATES = ['#6fd3ff', '#ff7a8a', '#ffffff'];
const TRAIL_FRAMES = 14;
const MOST_TRAILED = 200;
const ATTRACT_MS = 150;

/**
 * @param {import('./instrument.js').Instrument} swarm
 * @returns {import('./instrument.js').View}
 */
export function swarmView(swarm) {
  const image = swarm.picture('image', ['image']);
  const map = swarm.picture('texture_map', ['image', 'tile_size', 'measure'], 1500);
  const showMap = make('input', { type: 'checkbox' });
  /** @type {Float32Array[]} */
  let past = [];
  let pad = NOWHERE;
  let attracted = 0;
  return {
    streams: ['particles', 'attractors', 'tiles'],
    hint: 'Click to play a tile, drag to call the swarm, or drop a picture of your own.',
    tools: [make('label', {}, showMap, ' Show the texture that the swarm sees')],
    draw(context, box) {
      const picture = showMap.checked ? map() : image();
      pad = fit(box, picture ? picture.width / picture.height : 1);
      const unit = unitOf(box);
      context.beginPath();
      context.rect(pad.x, pad.y, pad.width, pad.height);
      context.clip();
      context.globalAlpha = 0.5;
      if (picture) paste(context, picture, pad);
      context.globalAlpha = 1;

      Object.assign(context, { strokeStyle: ACCENT, lineWidth: 1.5 * unit });
      for (const [x, y, width, height] of records(swarm.frame('tiles'), 4).slice(-48)) {
        const [left, top] = at(pad, x - width / 2, y - height / 2);
        if (picture) {
          context.drawImage(picture, (x - width / 2) * picture.width, (y - height / 2) * picture.height, width * picture.width, height * picture.height,
            left, top, width * pad.width, height * pad.height);
        }
        context.strokeRect(left, top, width * pad.width, height * pad.height);
      }
      for (const [x, y, radius] of records(swarm.frame('attractors'), 4)) {
        circle(context, at(pad, x, y), radius * Math.min(pad.width, pad.height), '#8dffb066', unit);
        circle(context, at(pad, x, y), 5 * unit, '#8dffb0', 2 * unit);
      }

      const particles = swarm.frame('particles');
      if (particles.some((value, i) => value !== past[0]?.[i])) {
        past = [particles, ...past.filter((frame) => frame.length === particles.length)].slice(0, TRAIL_FRAMES);
      }
      const few = particles.length <= 5 * MOST_TRAILED;
      records(particles, 5).forEach(([x, y, , , state], i) => {
        if (few) {
          stroke(context, past.map((frame) => at(pad, frame[5 * i], frame[5 * i + 1])), `${STATES[state]}77`, 2 * unit);
          circle(context, at(pad, x, y), 6 * unit, '#000a');
        }
        circle(context, at(pad, x, y), (few ? 4.5 : 1.6) * unit, STATES[state]);
      });
    },
    press(touch) {
      swarm.fire('tile', ...within(pad, touch));
      attracted = performance.now();
    },
    drag(touch) {
      if (performance.now() < attracted + ATTRACT_MS) return;
      swarm.fire('attract', ...within(pad, touch));
      attracted = performance.now();
    },
  };
}
