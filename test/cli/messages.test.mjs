// Each refusal points to the remedy that works.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { bigSpline } from 'smoothsplines';
import { inFlags } from '../../dist/cli/advice.mjs';
import { explain } from '../../dist/cli/failure.mjs';
import { fit } from '../../dist/cli/fit/command.mjs';
import { fitFile } from '../../dist/cli/fit/fit-file.mjs';
import { predict } from '../../dist/cli/predict/command.mjs';
import { csvOf, jobOf, pathOf, put, read, ROOT } from '../support/command.mjs';
import { sine } from '../support/data.mjs';

describe("the command's messages", () => {
  const { x, y } = sine(300);
  let path;
  before(() => (path = put('messages.csv', csvOf({ x, y, z: y }))));
  const failureOf = (flags) => fit([path, ...flags.split(' ')]).then(assert.fail, explain);

  it('suggest levels for labels, and not for values in a spelling that it lacks', async () => {
    await assert.rejects(read('x,y\nlow,1\n'), /pass --model ordSpline --levels/);
    await assert.rejects(
      read('x,y\n5 kg,1\n'),
      /got '5 kg'. If these are numbers with a unit, pass --unit kg$/,
    );
    for (const cell of ['25:30', '2021-13-01'])
      await assert.rejects(read(`x,y\n${cell},1\n`), new RegExp(`got '${cell}'$`));
  });

  it('refuse a bad x in the first or last row to predict at, and take it for no note', async () => {
    const [saved, good] = [`${ROOT}test/saved/command-groups-v1.json`, 'north,2021-01-05\n'];
    for (const rows of [`north,soon\n${good}`, `${good}north,soon\n`])
      await assert.rejects(
        predict([saved, put('new.csv', `site,day\n${rows}`), '--out', pathOf('out.csv')]),
        /'soon'/,
      );
  });

  it('count outliers as rows from 1', () => {
    const { x, y } = sine(200);
    const [outliers] = bigSpline(x, y.with(12, 99)).warnings;
    assert.match(outliers.message, /starting with y\[12\]\. /);
    assert.match(inFlags(outliers), /starting with row 13 of those fitted\. /);
  });

  it('name the models that take several columns', async () => {
    for (const flags of ['--x x,z --y y', '--x x --x z --y y --model smoothSpline']) {
      const { message, status } = await failureOf(flags);
      assert.match(
        message,
        /^--x must name one column .* For 2 columns, pass --model bigTps or gam$/,
      );
      assert.equal(status, 2);
    }
    assert.deepEqual((await read('"a,b",y\n1,2\n', '--x a,b --y y')).x, [1]);
  });

  it('refuse an output whose name promises another format', async () => {
    for (const [flag, name, advice] of [
      ['plot', 'a.PNG', /SVG/],
      ['out', 'a.xlsx', /\.json/],
    ]) {
      const { message, status } = await failureOf(`--x x --y y --${flag} ${pathOf(name)}`);
      assert.match(message, advice);
      assert.deepEqual([status, existsSync(pathOf(name))], [2, false]);
    }
  });

  it('do not take the value of --monotone for a file, whatever its case', () => {
    const { options } = jobOf(path, '--x x --y y --model smoothSpline --monotone Decreasing');
    assert.equal(options.monotone, 'decreasing');
  });

  it('name the model that takes a word for --knots', async () =>
    assert.match(
      (await failureOf('--x x --y y --model ordSpline --knots auto')).message,
      /needs --model bigSpline or/,
    ));

  it('say how many knots allow a df that is too high', async () => {
    const { message } = await failureOf('--x x --y y --df 40');
    const [advice] = /--knots \d+$/.exec(message);
    const { df } = await fitFile(jobOf(path, `--x x --y y --df 40 ${advice}`), () => {});
    assert.equal(Math.round(df), 40);
    assert.doesNotMatch((await failureOf('--x x --y y --df 1.5')).message, /--knots/);
  });
});
