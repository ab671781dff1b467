// Every built-in condition. The package, the expression language and the flags all take them from here.
export { available } from './kinds/available.js';
export { checksum } from './kinds/checksum.js';
export { ci, env, nodeversion } from './kinds/environment.js';
export { filesmatch } from './kinds/filesmatch.js';
export { gitchanged } from './kinds/gitchanged.js';
export { http } from './kinds/http.js';
export { islastmodified } from './kinds/islastmodified.js';
export { isreference } from './kinds/isreference.js';
export { isset } from './kinds/isset.js';
export { and, not, or, xor } from './kinds/logic.js';
export { os } from './kinds/os.js';
export { resourcecontains } from './kinds/resourcecontains.js';
export { hasfreespace, length, resourcecount } from './kinds/sizes.js';
export { socket } from './kinds/socket.js';
export { stable } from './kinds/stable.js';
export { contains, equals, isfailure, isfalse, istrue, matches } from './kinds/strings.js';
export { succeeds } from './kinds/succeeds.js';
export { uptodate } from './kinds/uptodate.js';
