#!/usr/bin/env node
import nodeModule from 'node:module';

// Node 20 has no compile cache. The cache covers only what is loaded after this call, hence the late import.
(nodeModule as { enableCompileCache?: () => unknown }).enableCompileCache?.();

void import('./start.js');
