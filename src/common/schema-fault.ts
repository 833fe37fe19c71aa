import { z } from 'zod';

/** The first thing that is wrong with a structure, in one line: "paths[2].capacity: …". `name` is that of the whole. */
export function faultOf({ issues: [issue] }: z.ZodError, name?: string): string {
  const place = z.core.toDotPath(name ? [name, ...issue.path] : issue.path);
  return place ? `${place}: ${issue.message}` : issue.message;
}
