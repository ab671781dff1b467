import test from 'ava';
import { parseExpression } from '../../../src/conditions/expression/parse.js';
import { gitchanged } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';
import { cloneOf, commit, git, listedBy, repository, seenFrom } from '../../helpers/git.js';
import { runIf } from '../../helpers/processes.js';

const ZEROS = '0'.repeat(40);

test('an unset since is an error in every spelling, or a change with ifUnknown', async (t) => {
  const p = repository(t, { a: '', b: '' });
  const job = seenFrom(t, p, '.', { EMPTY: '' });
  for (const condition of [
    gitchanged(undefined),
    gitchanged(undefined, 'a'),
    gitchanged({ since: undefined }),
    gitchanged(null),
    gitchanged('origin/${env.UNSET}'),
    parseExpression('gitchanged(env.UNSET)'),
    parseExpression('gitchanged({since: env.EMPTY})'),
    parseExpression('gitchanged(env.UNSET, {ifUnknown: false})'),
  ])
    await t.throwsAsync(job.evaluate(condition), refusal('GIT', /not set.*ifUnknown/));
  await t.throwsAsync(job.evaluate(parseExpression('gitchanged(main)')), refusal('SYNTAX', /no quotes/));
  t.like(await runIf(p, ['--gitchanged', '', '--', 'echo']), { status: 2, stdout: '' });
  for (const condition of [
    gitchanged(undefined, { ifUnknown: true }),
    parseExpression('gitchanged(previous, {ifUnknown: true})'),
    parseExpression('gitchanged(env.LAST_DEPLOY, {mergeBase: false, ifUnknown: true})'),
  ])
    t.deepEqual(await listedBy(job, condition), ['a', 'b']);
});

test('with ifUnknown, an unknown base lists all that git knows or would add', async (t) => {
  const origin = repository(t, { 'src/a': '', b: '', '.gitignore': '*.log' });
  commit(origin);
  const p = cloneOf(t, origin, '--depth=1');
  p.write('src/new');
  p.write('src/a.log');
  for (const since of ['HEAD^', ZEROS, 'nope', '^main']) {
    await t.throwsAsync(p.evaluate(gitchanged(since)), refusal('GIT'));
    t.deepEqual(await listedBy(p, gitchanged(since, 'src', { ifUnknown: true })), ['src/a', 'src/new']);
  }
  t.false(await p.evaluate(gitchanged('main', 'b', { ifUnknown: true })));
});

test('mergeBase: false sees what a step back has undone', async (t) => {
  const p = repository(t, { lock: '1' });
  p.write('lock', '2');
  const left = commit(p);
  git(p, 'checkout', 'HEAD^');
  t.false(await p.evaluate(gitchanged(left)));
  t.true(await p.evaluate(gitchanged(left, { mergeBase: false })));
});

/** A detached clone of a branch that has added one and then two to develop, which has added dev to main and moved on. */
function build(t) {
  const origin = repository(t, { start: '' });
  const add = (name) => {
    origin.write(name);
    return commit(origin);
  };
  git(origin, 'checkout', '-b', 'develop');
  const fork = add('dev');
  const later = add('later');
  git(origin, 'checkout', '-b', 'work', fork);
  const one = add('one');
  const two = add('two');
  git(origin, 'checkout', 'main');
  const p = cloneOf(t, origin);
  git(p, 'checkout', '--detach', two);
  const auto = (env) => listedBy(seenFrom(t, p, '.', env), gitchanged('auto'));
  function gitHub(name, event, env = {}) {
    const path = project(t, { event }).path('event');
    return auto({ GITHUB_ACTIONS: 'true', GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: path, ...env });
  }
  return { p, fork, later, one, two, auto, gitHub };
}

test('auto on GitHub Actions', async (t) => {
  const { p, fork, later, one, two, gitHub } = build(t);
  const request = { before: one, pull_request: { base: { ref: 'develop', sha: later } } };
  t.deepEqual(await gitHub('pull_request', request, { GITHUB_BASE_REF: 'develop' }), ['one', 'two']);
  t.deepEqual(await gitHub('merge_group', { merge_group: { base_sha: fork } }), ['one', 'two']);
  t.deepEqual(await gitHub('push', { before: one }, { GITHUB_BASE_REF: '' }), ['two']);
  t.deepEqual(await gitHub('schedule', { repository: { default_branch: 'develop' } }), ['one', 'two']);
  await t.throwsAsync(gitHub('push', { before: ZEROS }), refusal('GIT', /all zeros/));
  await t.throwsAsync(gitHub('push', '{'), refusal('GIT', /cannot read GitHub's event/));

  git(p, 'update-ref', 'refs/remotes/origin/develop', two);
  t.deepEqual(await gitHub('pull_request', request), ['one', 'two'], 'a rerun after the merge');
  git(p, 'checkout', '--detach', fork);
  t.deepEqual(await gitHub('push', { before: two }), [], 'a forced push that only drops commits');
  await t.throwsAsync(gitHub('pull_request_target', request), refusal('GIT', /target is checked out/));
});

test("auto finds the target in a shallow clone of GitHub's merge commit", async (t) => {
  const { p, fork, two } = build(t);
  git(p, 'checkout', 'develop');
  git(p, 'checkout', '-b', 'merged');
  git(p, 'merge', '--no-edit', two);
  const job = seenFrom(t, cloneOf(t, p, '--depth=2'), '.', {
    GITHUB_ACTIONS: 'true',
    GITHUB_BASE_REF: 'develop',
    GITHUB_REF: 'refs/pull/7/merge',
    GITHUB_SHA: String(git(p, 'rev-parse', 'HEAD')).trim(),
    GITHUB_EVENT_PATH: project(t, { event: { pull_request: { base: { sha: fork } } } }).path('event'),
  });
  t.deepEqual(await listedBy(job, gitchanged('auto')), ['one', 'two']);
});

test('auto on GitLab and other services', async (t) => {
  const { fork, one, auto } = build(t);
  const gitLab = { GITLAB_CI: 'true', CI_COMMIT_BEFORE_SHA: ZEROS, CI_DEFAULT_BRANCH: 'develop' };
  for (const env of [
    { ...gitLab, CI_MERGE_REQUEST_DIFF_BASE_SHA: fork, CI_MERGE_REQUEST_TARGET_BRANCH_SHA: '' },
    { ...gitLab, CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'develop' },
    { ...gitLab, CI_PIPELINE_SOURCE: 'web' },
    { TF_BUILD: 'True', SYSTEM_PULLREQUEST_TARGETBRANCH: 'refs/heads/develop' },
    { BITBUCKET_BUILD_NUMBER: '1', BITBUCKET_PR_DESTINATION_BRANCH: 'develop' },
    { BUILDKITE: 'true', BUILDKITE_PULL_REQUEST_BASE_BRANCH: 'develop' },
    { JENKINS_URL: 'x', CHANGE_TARGET: 'develop' },
    { TRAVIS: 'true', TRAVIS_BRANCH: 'develop', TRAVIS_PULL_REQUEST_BRANCH: 'work' },
  ])
    t.deepEqual(await auto(env), ['one', 'two'], JSON.stringify(env));
  const push = { ...gitLab, CI_PIPELINE_SOURCE: 'push' };
  t.deepEqual(await auto({ ...push, CI_COMMIT_BEFORE_SHA: one }), ['two']);
  await t.throwsAsync(auto(push), refusal('GIT', /all zeros/));
});

test("elsewhere auto is the remote's default branch, unless a ref has that name", async (t) => {
  const { p, one, auto } = build(t);
  t.deepEqual(await listedBy(p, gitchanged('develop')), ['one', 'two']);
  t.deepEqual(await auto({}), ['dev', 'one', 'two']);
  git(p, 'tag', 'auto', one);
  t.deepEqual(await auto({}), ['two']);
  git(p, 'tag', '-d', 'auto');
  git(p, 'checkout', 'main');
  t.is(await auto({}), undefined);
  await t.throwsAsync(auto({ CI: 'true' }), refusal('GIT', /on origin\/HEAD already/));
  git(p, 'remote', 'remove', 'origin');
  await t.throwsAsync(auto({}), refusal('GIT', /default branch of origin is not known/));
});
