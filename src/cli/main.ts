#!/usr/bin/env node
import { runProgram } from './program.js';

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
