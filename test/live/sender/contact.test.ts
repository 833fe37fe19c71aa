import { expect, it } from 'vitest';
import { Contact } from '../../../src/live/sender/contact.js';
import { settingsOf } from '../../../src/live/sender/settings.js';

function watch(options = {}) {
  const line = { heardAtSeconds: null, strays: 0, sendFailure: null };
  const notices = [];
  const contact = new Contact(settingsOf('far.example:8620', options), line, ({ code }) =>
    notices.push(code),
  );
  contact.noteProbe(0);
  return { line, notices, contact };
}

it('gives up on a first reply after 5 s, with the cause if there is one', () => {
  const { contact, line } = watch();
  contact.review(4, 0);
  line.sendFailure = 'permission denied';
  expect(() => contact.review(6, 0)).toThrow(
    'far.example:8620: no reply from a reflector (sending fails: permission denied)',
  );
});

it('waits for a reflector if told to, and tells each change once', () => {
  const { contact, line, notices } = watch({ waitForReflector: true });
  for (const seconds of [4, 6, 60]) contact.review(seconds, 0);
  expect(contact.isAbsent).toBe(true);
  line.heardAtSeconds = 61;
  for (const seconds of [61, 62]) contact.review(seconds, 0);
  expect(contact.isAbsent).toBe(false);
  expect(notices).toEqual(['reflector-silent', 'reflector-back']);
});

it('does not blame the reflector for a long gap between probes', () => {
  const { contact, line, notices } = watch();
  line.heardAtSeconds = 0.1;
  contact.noteProbe(100);
  contact.review(100.1, 0);
  expect(notices).toEqual([]);
});
