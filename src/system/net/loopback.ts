export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

export const isLocalhost = (host: string): boolean => /(^|\.)localhost\.?$/i.test(host);

export const isLoopback = (host: string): boolean =>
  isLocalhost(host) || /^(127(\.\d+){3}|0\.0\.0\.0|::1?)$/.test(withoutBrackets(host));
