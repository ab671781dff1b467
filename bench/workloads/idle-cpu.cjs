const { setTimeout: sleep } = require('node:timers/promises');

/** The percentage of a core that this process uses in the next `ms`. */
async function shareOver(ms) {
  const before = process.cpuUsage();
  await sleep(ms);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / ms / 10;
}

async function measure() {
  await sleep(1000);
  const early = await shareOver(14_000);
  await sleep(1000);
  console.log(`${early} ${await shareOver(8000)}`);
  process.exit(0);
}

void measure();
