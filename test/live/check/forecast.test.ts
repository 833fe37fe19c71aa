import { expect, it } from 'vitest';
import { Forecast } from '../../../src/live/check/forecast.js';

it('adds what was ordered to what the reflector has told of', () => {
  // At 1 Mbit/s, these packets go 100 a second. The limit is twice that.
  const forecast = new Forecast(1250, 2e6);
  forecast.noteStep({ packets: 1000, rateBps: 1e6, trainPackets: 1 }, 0);
  forecast.noteStep({ packets: 0, rateBps: 0, trainPackets: 1 }, 1);
  forecast.noteStep({ packets: 300, rateBps: 9e6, trainPackets: 2 }, 2);
  expect(forecast.sentPackets([], 3)).toBe(101 + 202);
  expect(forecast.sentPackets([0, 80], 3)).toBe(80 + 202);
  expect(forecast.sentPackets([0, 80, 80], 9)).toBe(80 + 300);
});
