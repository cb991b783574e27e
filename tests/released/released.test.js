// Holds this build to every release that is recorded here. See docs/releasing.md.

import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { breaks } from './compare.js';
import { changedLevels, measureLevels } from './levels.js';
import { describeFlags, OFFERS, reservedNames } from './offers.js';
import { HAS_TRAINER, VECTORS } from './programs.js';
import { atlasPicture, CONTENTS, modelPicture, render, scratchCopy } from './stored.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const SOURCE_FOLDER = join(HERE, '..', '..');
const VERSIONS = readdirSync(HERE).filter((name) => /^\d+\./.test(name));

/** A swarm is chaotic: it takes the recorded path only where every operation rounds as it did then. */
const ROUNDS_AS_RECORDED = VECTORS === 'avx2';
/** On another path, the total of an example swarm was up to 0.7 dB away, and with another seed up to 2.9 dB. */
const OTHER_PATH_TOLERANCE_DB = 4;
/** Of 255. Rounding may tip a colour to the next step, and a mosaic's blend of such colours by one more. */
const PICTURE_TOLERANCE = 2;

const assertNone = (faults) => assert.ok(faults.length === 0, faults.join('\n'));

function assertSamePicture(released, present) {
  assert.equal(present.length, released.length);
  const furthest = Math.max(...released.map((value, i) => Math.abs(value - present[i])));
  assert.ok(furthest <= PICTURE_TOLERANCE, `a colour is ${furthest} of 255 away`);
}

/** The build is described once, however many releases there are. */
const descriptions = new Map();
const describeOnce = (describe) => descriptions.get(describe) ?? descriptions.set(describe, describe(SOURCE_FOLDER)).get(describe);

test('a release is recorded', () => assert.notEqual(VERSIONS.length, 0));

for (const version of VERSIONS) {
  const recorded = (name) => JSON.parse(readFileSync(join(HERE, version, `${name}.json`), 'utf8'));
  const files = scratchCopy(join(HERE, version, 'files'));

  for (const [name, describe] of Object.entries(OFFERS)) {
    test(`${version} offered: ${name}`, async () => assertNone(breaks(recorded(name), await describeOnce(describe))));
  }

  test(`${version} offered: every name that was free`, () => {
    const { names } = recorded('reserved_names');
    assertNone(describeOnce(reservedNames).filter((name) => !names.includes(name)).map((name) => `no instrument may be called ${name}`));
  });

  for (const [name, open] of Object.entries(CONTENTS)) {
    test(`${version} stored: ${name}`, async () => assertNone(breaks(recorded(name), await open(files))));
  }

  test(`${version} stored: atlas`, () => assertSamePicture(recorded('pictures').atlas, atlasPicture(files)));

  const withTrainer = { skip: !HAS_TRAINER && 'the trainer is not built' };
  test(`${version} offered: trainer_flags`, withTrainer, () => assertNone(breaks(recorded('trainer_flags'), describeFlags('weft-train'))));
  test(`${version} stored: model`, withTrainer, () => assertSamePicture(recorded('pictures').model, modelPicture(files)));

  const withoutSanitizer = { skip: !!process.env.WEFT_SANITIZE && 'the renders take minutes under a sanitizer' };
  for (const [args, { whole, opening }] of Object.entries(recorded('sounds'))) {
    test(`${version} sounded: ${args}`, withoutSanitizer, () => {
      const wav = render(files, args);
      const present = measureLevels(wav);
      if (!opening || ROUNDS_AS_RECORDED) return assertNone(changedLevels(whole, present));
      assertNone(changedLevels(opening, measureLevels(wav, opening.seconds)));
      assert.ok(Math.abs(present.total - whole.total) <= OTHER_PATH_TOLERANCE_DB, `total: was ${whole.total} dB, is ${present.total} dB`);
    });
  }
}
