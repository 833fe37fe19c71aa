import { z } from 'zod';

/** The first thing that is wrong, in one line: "paths[2].capacity: …". */
export function faultOf({ issues: [issue] }: z.ZodError): string {
  const place = z.core.toDotPath(issue.path);
  return place ? `${place}: ${issue.message}` : issue.message;
}
