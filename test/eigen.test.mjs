// How the build finds Eigen, on mock copies of it and a server on this machine.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { findEigen, fromArchive } from '../scripts/eigen.mjs';

const MACROS = 'Eigen/src/Core/util/Macros.h';
const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe('Eigen', () => {
  let scratch;
  before(() => (scratch = fs.mkdtempSync(join(tmpdir(), 'smoothsplines-eigen-'))));
  after(() => fs.rmSync(scratch, { recursive: true }));

  const newFolder = () => fs.mkdtempSync(join(scratch, 'folder-'));

  function mockEigen(major, { file = MACROS, folder = newFolder() } = {}) {
    fs.mkdirSync(dirname(join(folder, file)), { recursive: true });
    const text = `#define EIGEN_WORLD_VERSION 3\n#define EIGEN_MAJOR_VERSION ${major}\n`;
    fs.writeFileSync(join(folder, file), text);
    return folder;
  }

  const find = (options, cache = newFolder()) =>
    findEigen(cache, { env: {}, installed: [], sources: {}, ...options });

  it('is taken from 3.4 on, and an older copy is passed over', async () => {
    for (const usable of [mockEigen(4), mockEigen(10), mockEigen(5, { file: 'Eigen/Version' })])
      assert.equal(await find({ installed: [newFolder(), mockEigen(3), usable] }), usable);
  });

  it('is found beside the programs on PATH', async () => {
    const prefix = newFolder();
    const folder = mockEigen(4, { folder: join(prefix, 'include/eigen3') });
    assert.equal(await find({ env: { PATH: join(prefix, 'bin') }, installed: undefined }), folder);
  });

  it('is where EIGEN_INCLUDE_DIR says, or that is an error', async () => {
    const [named, installed] = [mockEigen(4), [mockEigen(4)]];
    assert.equal(await find({ env: { EIGEN_INCLUDE_DIR: named }, installed }), named);
    await assert.rejects(
      find({ env: { EIGEN_INCLUDE_DIR: mockEigen(3) }, installed }),
      /EIGEN_INCLUDE_DIR is .* no Eigen 3.4 or later/,
    );
  });

  describe('as a download', () => {
    const served = new Map([['/page', Buffer.from('<html>')]]);
    let server;

    function archiveOf(major) {
      const cwd = newFolder();
      mockEigen(major, { folder: join(cwd, 'eigen-x') });
      execFileSync('cmake', ['-E', 'tar', 'cjf', 'eigen.tar.bz2', 'eigen-x'], { cwd });
      return fs.readFileSync(join(cwd, 'eigen.tar.bz2'));
    }

    before(async () => {
      served.set('/new', archiveOf(4)).set('/old', archiveOf(3));
      server = createServer(({ url }, response) =>
        response.writeHead(served.has(url) ? 200 : 404).end(served.get(url)),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
    });
    after(() => server.close());

    const source = (path, hashed = path) =>
      fromArchive({
        url: `http://127.0.0.1:${server.address().port}${path}`,
        sha256: sha256Of(served.get(hashed)),
      });

    it('comes after a source that fails, and is kept', async () => {
      const cache = newFolder();
      const sources = { first: source('/absent', '/new'), last: source('/new') };
      const folder = await find({ sources }, cache);
      assert.match(fs.readFileSync(join(folder, MACROS), 'utf8'), /MAJOR_VERSION 4/);
      assert.deepEqual(fs.readdirSync(cache), ['eigen']);
      assert.equal(await find({}, cache), folder);
    });

    it('is refused if absent, changed, broken or old, with each reason and the remedy', async () => {
      const cache = newFolder();
      const sources = {
        absent: source('/absent', '/new'),
        changed: source('/new', '/old'),
        broken: source('/page'),
        old: source('/old'),
      };
      await assert.rejects(find({ sources }, cache), ({ message }) => {
        assert.match(message, /absent: http:\S+ gave "HTTP response code said error"/);
        assert.match(message, /changed: its SHA-256 is \w{64}, not \w{64}/);
        assert.match(message, /broken: it could not be unpacked/);
        assert.match(message, /old: it has no Eigen 3.4 or later\nInstall it/);
        return true;
      });
      assert.deepEqual(fs.readdirSync(cache), []);
    });
  });
});
