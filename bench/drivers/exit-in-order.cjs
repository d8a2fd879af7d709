// Preloaded into each thread of a profiled worker. A worker ends by killing itself, and Node writes
// a CPU profile only on an ordinary exit, for which the watchdog must leave time.
const WRITING_MILLISECONDS = 20_000;
const kill = process.kill.bind(process);

process.kill = require('node:worker_threads').isMainThread
  ? () => process.exit()
  : (...call) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, WRITING_MILLISECONDS);
      return kill(...call);
    };
