import vendors from 'ci-info/vendors.json' with { type: 'json' };

// ci-info's own answer is fixed when it loads, from process.env. Its list of vendors works for any context.
type Sign = string | Sign[] | { env: string; includes: string } | { any: string[] } | Record<string, string>;
type Read = (name: string) => string | undefined;

/** Set by servers that are on no list. */
const COMMON_VARIABLES = [
  'CONTINUOUS_INTEGRATION',
  'BUILD_ID',
  'BUILD_NUMBER',
  'CI_APP_ID',
  'CI_BUILD_ID',
  'CI_BUILD_NUMBER',
  'CI_NAME',
  'RUN_ID',
];

function shows(sign: Sign, read: Read): boolean {
  if (typeof sign === 'string') return Boolean(read(sign));
  if (Array.isArray(sign)) return sign.every((one) => shows(one, read));
  if ('any' in sign && Array.isArray(sign.any)) return sign.any.some((one) => shows(one, read));
  if ('env' in sign) return read(sign.env)?.includes(sign.includes) ?? false;
  return Object.entries(sign).every(([name, value]) => read(name) === value);
}

export function findSignOfCi(read: Read): string | undefined {
  const vendor = vendors.find(({ env }) => shows(env as Sign, read));
  if (vendor) return `this is ${vendor.name}`;
  const variable = COMMON_VARIABLES.find(read);
  return variable === undefined ? undefined : `env.${variable} is set`;
}
