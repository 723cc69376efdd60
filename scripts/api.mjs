// `npm run api`: writes a report of each entry's public API into api/.
// With `--check` it writes nothing there, and fails if a report is out of date.
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildLibrary } from './builds.mjs';
import { root } from './paths.mjs';
import { main, ScriptError } from './run.mjs';

const REPORTS = join(root, 'api');
const MANIFEST = join(root, 'package.json');

await main(async () => {
  await buildLibrary();
  const drafts = mkdtempSync(join(tmpdir(), 'api-'));
  try {
    extractAll(drafts);
    if (process.argv.includes('--check')) return compare(drafts);
    rmSync(REPORTS, { recursive: true, force: true });
    cpSync(drafts, REPORTS, { recursive: true });
  } finally {
    rmSync(drafts, { recursive: true });
  }
});

function extractAll(folder) {
  const { exports } = JSON.parse(readFileSync(MANIFEST, 'utf8'));
  const configs = Object.entries(exports).flatMap(([subpath, target]) => {
    const types = target.require?.types ?? target.types;
    const name = subpath === '.' ? 'index' : subpath.slice(2).replaceAll('/', '-');
    return types ? [configure(name, join(root, types), folder)] : [];
  });
  const compilerState = CompilerState.create(configs[0], {
    additionalEntryPoints: configs.map((config) => config.mainEntryPointFilePath),
  });

  for (const config of configs) {
    const { succeeded } = Extractor.invoke(config, {
      compilerState,
      localBuild: true,
      // Every report is new in this folder, which is no news.
      messageCallback: (message) => (message.handled ||= message.category === 'console'),
    });
    if (!succeeded) throw new ScriptError(`Could not read ${config.mainEntryPointFilePath}.`);
  }
}

function configure(name, types, folder) {
  return ExtractorConfig.prepare({
    packageJsonFullPath: MANIFEST,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: './tsconfig.json', include: [], files: [types] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: folder,
        // A type that an export reaches is part of the API, whether or not it has a public name.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
}

function compare(drafts) {
  const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);
  const names = new Set([...readdirSync(drafts), ...readdirSync(REPORTS)]);
  const stale = [...names].filter((name) => read(join(drafts, name)) !== read(join(REPORTS, name)));
  if (stale.length > 0) {
    throw new ScriptError(
      `The public API no longer matches api/: ${stale.join(', ')}.\n` +
        'Run `npm run api`, read the diff, and commit it if the change is meant.',
    );
  }
}
