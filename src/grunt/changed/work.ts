import { isRecord, type Options } from '../../core/values.js';
import type { Work } from '../../fingerprint/work.js';
import type { Grunt } from '../api.js';
import { holdsProperties } from '../templates.js';
import { describeValue } from './describe.js';
import type { Target } from './target.js';

/** The project as it was when the Gruntfile loaded our tasks. */
export interface Project {
  gruntfiles: string[];
  /** Their text and that of their modules. A watch may load them a second time in one process. */
  code: string[];
  properties: string[];
}

/** Grunt's own flags, which do not change what a task makes. */
const OWN_FLAG = /^(no-)?(base|color|debug|force|gruntfile|npm|stack|tasks|verbose|write)$/;

function functionsIn(value: unknown): (() => unknown)[] {
  if (typeof value === 'function') return [value as () => unknown];
  return Array.isArray(value) || isRecord(value) ? Object.values(value).flatMap(functionsIn) : [];
}

/** What the config holds beside the settings of tasks, such as `pkg`. */
function plainData(grunt: Grunt): Options {
  const entries = Object.entries(grunt.config.data);
  return Object.fromEntries(
    entries.filter(([key, value]) => !grunt.task.exists(key) && !holdsProperties(value)),
  );
}

export function describeWork(
  grunt: Grunt,
  target: Target,
  project: Project,
  shared: readonly string[],
): Work {
  const { task, options, settings, spec } = target;
  const file = task.meta?.filepath;
  const functions = functionsIn([options, settings]);
  const isPlugin = file !== undefined && /(^|[\\/])node_modules[\\/]/.test(file);
  // With `process`, concat and others expand the templates in their sources.
  const mayReadConfig = !isPlugin || functions.length > 0 || Boolean(options.process);
  const names = grunt.option.keys?.() ?? grunt.option.flags().map((flag) => flag.replace(/^--|=.*/gs, ''));
  const flags = names.filter((name) => !OWN_FLAG.test(name));
  return {
    id: `grunt task ${spec}`,
    name: spec,
    functions: [task.fn, ...functions],
    settings: describeValue([
      options,
      settings,
      shared,
      flags.sort().map((name) => [name, grunt.option(name)]),
      mayReadConfig && plainData(grunt),
      project.code,
    ]),
    definedIn: file === undefined ? project.gruntfiles : [...project.gruntfiles, file],
    properties: () => project.properties,
  };
}
