// esbuild bundles the stylesheets that browser scripts import.
declare module '*.css';
