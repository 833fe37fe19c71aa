import { readFile } from 'node:fs/promises';
import { builtFile } from '../../runtime/built-file.js';

/** The body of a response; `type` is its Content-Type. */
export interface Content {
  type: string;
  body: string | Buffer;
}

// Links are relative, so that the page also works under a proxy's prefix.
const PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>queuescope</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="dashboard.css">
<script src="dashboard.js" defer></script>
</head>
<body><noscript>The dashboard needs JavaScript. The same figures are at v1/paths.</noscript></body>
</html>
`;

/** By route. They hold no measurement, so they need no token. */
export async function loadDashboardFiles(): Promise<Map<string, Content>> {
  const built = (extension: string): Promise<Buffer> => readFile(builtFile(`dashboard.browser.${extension}`));
  return new Map([
    ['/', { type: 'text/html; charset=utf-8', body: PAGE }],
    ['/dashboard.js', { type: 'text/javascript; charset=utf-8', body: await built('js') }],
    ['/dashboard.css', { type: 'text/css; charset=utf-8', body: await built('css') }],
  ]);
}
