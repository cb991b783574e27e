// Repeats the portable build's compile commands for arm64 macOS, and lists the sources that they leave out.
// Usage: compile_for_macos.js SOURCE_FOLDER WORK_FOLDER JOBS

import { exec } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';

const [root, work, jobs] = process.argv.slice(2);
const zig = join(work, `node_modules/@zigc/linux-${process.arch}/bin/zig`);
// This clang rejects the compile-time check of format strings in Debian's fmt 10, which FMT_CONSTEVAL= turns off.
const TARGET = `-target aarch64-macos.13.3 -isystem '${work}/include' -O0 -g0 -fno-sanitize=all`
  + ' -Werror -DHWY_COMPILE_ONLY_STATIC -DFMT_CONSTEVAL=';

/** The sources that only other builds use. */
const NOT_IN_THIS_BUILD = /^server\/platform\/(linux\/|portable\/discovery_none)/;

const units = JSON.parse(readFileSync(join(root, 'build-portable/compile_commands.json'), 'utf8'))
  .filter(({ directory, file }) => !relative(directory, file).startsWith('tests/') && !file.startsWith(join(root, 'tests/')));

/** A unity unit is a list of includes. */
const sourcesOf = ({ file }) =>
  file.includes('/Unity/') ? [...readFileSync(file, 'utf8').matchAll(/#include "(.*)"/g)].map(([, path]) => path) : [file];

/** The unit's own options, without this machine's compiler, its headers, and what only g++ or Linux understands. */
const optionsOf = ({ command }) => command
  .replace(/^.*?\+\+ /, '')
  .replace(/ -o \S+ -c .*$/, '')
  .replace(/(-isystem |-I)\/usr\/\S+|-Wno-restrict|-O3|-pthread|-DWEFT_HAS_(ALSA|PIPEWIRE)/g, '');

const compiled = new Set();
let failures = 0;
await Promise.all(Array.from({ length: Number(jobs) }, async (_, job) => {
  for (let unit; (unit = units.pop());) {
    try {
      await promisify(exec)(`'${zig}' c++ ${optionsOf(unit)} ${TARGET} -c '${unit.file}' -o '${work}/objects/${job}.o'`,
        { cwd: unit.directory, maxBuffer: 2 ** 26 });
      for (const source of sourcesOf(unit)) compiled.add(relative(root, source));
    } catch (error) {
      console.log(error.message);
      ++failures;
    }
  }
}));

const sources = ['protocol', 'server', 'clients/weftctl']
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)))
  .filter((name) => name.endsWith('.cpp'));
const left = sources.filter((name) => !compiled.has(name));
const missed = left.filter((name) => !NOT_IN_THIS_BUILD.test(name));
console.log(`${sources.length - left.length} source files compile for arm64 macOS.`);
console.log(`Not part of that build: ${left.filter((name) => NOT_IN_THIS_BUILD.test(name)).join(' ')}`);
console.log(`Failed or not checked: ${missed.join(' ') || 'none'}`);
process.exit(failures > 0 || missed.length > 0 ? 1 : 0);
