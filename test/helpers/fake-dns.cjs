// Preloaded so that no test asks a real resolver: every name is 127.0.0.1, after DNS_FAILURES failed lookups.
const dns = require('node:dns');

let failures = Number(process.env.DNS_FAILURES ?? 0);

dns.lookup = (host, options, callback) => {
  if (failures-- > 0)
    process.nextTick(
      callback,
      Object.assign(new Error(host), { code: failures ? 'EAI_AGAIN' : 'ENOTFOUND' }),
    );
  else if (options.all) process.nextTick(callback, null, [{ address: '127.0.0.1', family: 4 }]);
  else process.nextTick(callback, null, '127.0.0.1', 4);
};
