// What a later build may add to a release's description, and what it must keep.

/** Numbers under these keys are capacities, and may grow. */
const MAY_GROW = new Set(['capacity', 'largest', 'inlets', 'outlets', 'creationArguments']);
/** Fewer arguments may become necessary, but not more. */
const MAY_SHRINK = new Set(['required']);

/**
 * An object may gain keys, and a list may gain items at its end. All else must stay as it was.
 * @param {any} released
 * @param {any} present
 * @param {string[]} path the keys that lead here
 * @returns {string[]} a line for each thing that has gone or changed
 */
export function breaks(released, present, path = []) {
  if (present === undefined) return [`${path.join(' ')}: has gone`];
  if (released instanceof Object && present instanceof Object) {
    return Object.keys(released).flatMap((key) => breaks(released[key], present[key], [...path, key]));
  }
  const key = path.at(-1) ?? '';
  const kept = released === present || (MAY_GROW.has(key) && present > released) || (MAY_SHRINK.has(key) && present < released);
  return kept ? [] : [`${path.join(' ')}: was ${JSON.stringify(released)}, is ${JSON.stringify(present)}`];
}

/**
 * Names whose order does not matter, in the form that `breaks` takes for that.
 * @param {string[]} names
 * @returns {Record<string, true>}
 */
export const setOf = (names) => Object.fromEntries(names.map((name) => [name, true]));
