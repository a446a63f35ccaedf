#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { runProgram } from './program.js';

// V8 would optimize the code that builds the kernels just as that code is done with, which costs a short command
// a quarter of its time. A larger budget leaves that to the loops that stay hot. The flag is Node 20's alone.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=800000');

// A reader that has seen enough, such as `head`, is no reason to stop before the files are written.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout)
      process.stderr.write(`error: Cannot print the result: ${error.message}.\n`);
    process.exitCode = 1;
  });
}

await runProgram(process.argv.slice(2));
