setTimeout(() => {
  const before = process.cpuUsage();
  setTimeout(() => {
    const { user, system } = process.cpuUsage(before);
    console.log(((user + system) / 8e6) * 100);
    process.exit(0);
  }, 8000);
}, 2000);
