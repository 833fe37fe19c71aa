export * from '../common/units.js';
