// Node's own types are not installed, so tsc checks everything but the calls into Node and the two packages.
declare module 'node:*';
declare module 'osc';
declare module 'ws';
declare const process: any;
declare const Buffer: any;
type Buffer = any;
