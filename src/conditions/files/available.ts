import { defineCondition } from '../../core/define.js';
import { invalid, missing } from '../../core/options/faults.js';
import { IGNORED } from '../shared-options.js';
import { findAll } from './available-file.js';

/**
 * True when every given thing is found: a `file` or folder (a name with `*` may match any file), a Node
 * `module` (resolved but never run), a `resource` on `classpath` or inside a package, a `command`.
 * @example available({ module: 'sharp', command: 'git' })
 */
export const available = defineCondition({
  name: 'available',
  subject: 'file',
  help: 'a file, module, resource or command exists',
  options: {
    file: { type: 'string', help: 'a file or folder; * matches any part of a file name' },
    type: { type: 'string', values: ['file', 'dir'], help: 'what file has to be' },
    filePath: { type: 'searchPath', help: 'where to look for file' },
    searchParents: { type: 'boolean', default: false, help: 'whether to look in the folders above too' },
    module: { type: 'string', aliases: ['classname'], help: 'a Node module; it is not run' },
    resource: { type: 'string', help: 'a file on classpath or inside a package' },
    classpath: { type: 'searchPath', help: 'where to look for module and resource' },
    classpathRef: { type: 'string', help: 'a reference to such a path' },
    ignoreSystemClasses: {
      type: 'boolean',
      default: false,
      help: "whether Node's built-in modules do not count",
    },
    command: { type: 'string', help: 'a program on PATH or in node_modules/.bin' },
    property: IGNORED,
    value: IGNORED,
  },
  short: ['file'],
  validate(has) {
    if (!(['file', 'module', 'resource', 'command'] as const).some(has))
      throw missing("needs 'file', 'module', 'resource' or 'command'", 'file');
    if (has('type') && !has('file')) throw invalid("option 'type' goes only with 'file'", 'type');
  },
  test: findAll,
});
