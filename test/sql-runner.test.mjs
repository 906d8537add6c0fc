// The manual's runner for ClickHouse, against a server that answers as versions 23.9 to 25.10 do.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { fitSql } from 'smoothsplines';
import { sine } from './support/data.mjs';
import { duckdb, manualsRunner } from './support/sql-engines.mjs';

describe("the manual's runner for ClickHouse", () => {
  const EXCEPTION = 'Code: 241. DB::Exception: Memory limit exceeded';
  let engine, server, table;
  before(async () => {
    engine = await duckdb();
    const { x, y } = sine(500);
    table = await engine.load({ x, y });
    server = createServer(async (request, response) => {
      const data = await engine.run((await text(request)).replace(/ FORMAT JSON$/, ''));
      const fails = request.url === '/failing' && data.length > 1;
      const body = fails
        ? { data: data.slice(0, 0.7 * data.length), exception: EXCEPTION }
        : { data };
      response.end(
        JSON.stringify(body, (_, value) => (typeof value === 'bigint' ? `${value}` : value)),
      );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  after(() => {
    server.close().closeAllConnections();
    engine.close();
  });

  const fitFrom = (path) => {
    const run = manualsRunner(`http://127.0.0.1:${server.address().port}${path}`);
    return fitSql('bigSpline', run, { dialect: 'duckdb', table, x: 'x', y: 'y' });
  };

  it('gives every row of a whole result', async () => assert.equal((await fitFrom('/')).n, 500));

  it('rejects a result that has the status 200, some rows and an exception', () =>
    assert.rejects(fitFrom('/failing'), { message: EXCEPTION }));
});
