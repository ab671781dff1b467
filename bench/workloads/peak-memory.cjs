// On Linux, maxRSS starts from the size of the parent at the fork, so the kernel's own mark is read.
const { existsSync, readFileSync } = require('node:fs');

process.on('exit', () => {
  const own =
    existsSync('/proc/self/status') && /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  console.log('peak', Math.round(((own || process.resourceUsage().maxRSS) * 1024) / 1e6));
});
