/** For Ant attributes that mean nothing in a condition, so that a port from build.xml need not drop them. */
export const IGNORED = { type: 'any', help: 'ignored' } as const;

export const CASE_SENSITIVE = { type: 'boolean', default: true, help: 'whether letter case counts' } as const;
