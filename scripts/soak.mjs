// `npm run soak`: the tests of random faults, each for far longer than in CI.
// The variables below change how long, and SOAK_SEED what happens. Each test times out.
import { main, run, ScriptError } from './run.mjs';

const STAGES = [
  ['SOAK_RUNS', '10000', 'random histories in memory', 'unit', 'network/model.test'],
  [
    'SOAK_PARTIAL_RUNS',
    '2000',
    'random histories with partial and restricted windows',
    'unit',
    'network/model-partial',
  ],
  [
    'SOAK_CONTAINMENT_RUNS',
    '500',
    'random histories with bad values, renames, undo and bursts',
    'unit',
    'network/model-containment',
  ],
  [
    'SOAK_QUERY_RUNS',
    '2000',
    'random histories with live queries',
    'unit',
    'network/model-queries',
  ],
  ['SOAK_STREAM_RUNS', '5000', 'random histories with streams', 'unit', 'network/model-streams'],
  [
    'SOAK_INPUTS',
    '10000',
    'random series of frames from each kind of restricted page',
    'unit',
    'network/restricted-input',
  ],
  ['SOAK_UPSETS', '200', 'reloads and kills in real Electron', 'electron', 'electron/soak'],
  [
    'SOAK_KILLS',
    '200',
    'kills during saves, and as many during compactions',
    'package',
    'package/saving',
  ],
  [
    'SOAK_HISTORIES',
    '30',
    'histories of saving, cut short at every file operation',
    'unit',
    'network/saved-crashes',
  ],
];

await main(async () => {
  const env = { ...process.env, FULL_TESTS: '1' };
  for (const [variable, usual] of STAGES) {
    env[variable] ??= usual;
    if (!/^[1-9]\d*$/.test(env[variable])) {
      throw new ScriptError(`${variable} must be a whole number above 0, not "${env[variable]}".`);
    }
  }

  // Each project's stages run together, one on each core.
  for (const project of new Set(STAGES.map((stage) => stage[3]))) {
    const stages = STAGES.filter((stage) => stage[3] === project);
    for (const [variable, , what] of stages) console.log(`Soak: ${env[variable]} ${what}`);
    const args = ['--selectProjects', project, '--maxWorkers=100%', '--testPathPatterns'];
    const tests = stages.map((stage) => stage[4]);
    const code = await run(process.execPath, ['scripts/test.mjs', ...args, ...tests], { env });
    if (code !== 0) return code;
  }
  return 0;
});
