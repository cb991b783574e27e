import { fernView } from './fern.js';
import { scratcherView } from './scratcher.js';
import { sonagramView } from './sonagram.js';
import { sprayView } from './spray.js';
import { stringView } from './string.js';
import { swarmView } from './swarm.js';
import { voterView } from './voter.js';
import { washiView } from './washi.js';

/**
 * By type. One that is missing gets its controls and no picture.
 * @type {Record<string, (instrument: import('./instrument.js').Instrument) => import('./instrument.js').View>}
 */
export const VIEWS = {
  swarm: swarmView,
  voter: voterView,
  fern: fernView,
  spray: sprayView,
  scratcher: scratcherView,
  string: stringView,
  sonagram: sonagramView,
  washi: washiView,
};
