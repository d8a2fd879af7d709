// Preloaded into a profiled worker. A worker ends by killing itself, and Node writes a CPU profile
// only on an ordinary exit.
if (require('node:worker_threads').isMainThread) process.kill = () => process.exit();
