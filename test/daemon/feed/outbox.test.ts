import { Writable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { Board } from '../../../src/daemon/feed/board.js';
import { Outbox } from '../../../src/daemon/feed/outbox.js';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { flowOf } from '../../../src/probes/flow.js';
import { eventually } from '../running-daemon.js';
import { sampleProbes } from '../sample-probes.js';

const report = analyzeFlow(flowOf(sampleProbes(500)), {});

function setUp() {
  const board = new Board(10);
  const reader = { messages: [], resume: undefined, isStalled: true };
  const stream = new Writable({
    write(json, _encoding, done) {
      reader.messages.push(JSON.parse(json));
      if (reader.isStalled) reader.resume = done;
      else done();
    },
  });
  const outbox = new Outbox(board, stream, (json) => stream.write(json));
  board.on('change', (path, change) => outbox.owe(path, change));
  const post = (path, tickSeconds, heardSeconds = Date.now() / 1000) =>
    board.post({
      version: 1,
      type: 'estimate',
      path,
      tickSeconds,
      heardSeconds,
      totals: { sent: 1, lost: 0, recovered: 0 },
      report,
    });
  return { board, reader, stream, outbox, post };
}

describe('an outbox', () => {
  it('holds a bounded amount for a stalled reader, who then skips to the newest of each path', async () => {
    const { reader, stream, outbox, post } = setUp();
    for (let tick = 1; tick <= 500; tick++) {
      for (const path of ['a', 'b']) post(path, tick);
      outbox.flush();
    }
    expect(stream.writableLength).toBeLessThan(80_000);

    reader.isStalled = false;
    reader.resume();
    await eventually(() =>
      expect(reader.messages.slice(-2).map(({ tickSeconds }) => tickSeconds)).toEqual([500, 500]),
    );
    expect(reader.messages.length).toBeLessThan(50);
  });

  it('sends a fast reader every path, though they are more than one write holds', async () => {
    const { reader, outbox, post } = setUp();
    reader.isStalled = false;
    for (let path = 0; path < 200; path++) post(String(path), 1);
    outbox.flush();
    await eventually(() => expect(reader.messages).toHaveLength(200));
  });

  it('does not let news of staleness displace an estimate that is still owed', () => {
    const { reader, outbox, post } = setUp();
    post('a', 1, 0);
    outbox.owe('a', 'stale');
    outbox.flush();
    expect(reader.messages).toMatchObject([{ type: 'estimate', stale: true }]);
  });
});

describe('the board', () => {
  it('keeps the last 300 points of history', () => {
    const { board, post } = setUp();
    for (let tick = 1; tick <= 350; tick++) post('a', tick);
    expect(board.recentPoints('a')).toHaveLength(300);
    expect(board.recentPoints('a')[0].tickSeconds).toBe(51);
  });
});
