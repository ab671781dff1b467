// Preloaded under a Wine that ignores FILE_FLAG_FIRST_PIPE_INSTANCE. Windows refuses a second server on a named pipe.
const net = require('node:net');

const { listen } = net.Server.prototype;

net.Server.prototype.listen = function (options, ...rest) {
  if (!options?.path) return listen.call(this, options, ...rest);
  const probe = net.connect(options.path, () => {
    probe.destroy();
    this.emit('error', Object.assign(new Error('address already in use'), { code: 'EADDRINUSE' }));
  });
  probe.on('error', () => listen.call(this, options, ...rest));
  return this;
};
