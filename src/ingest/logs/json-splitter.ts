import { MAX_LINE_BYTES } from '../limits.js';

const [LF, QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('\n"\\{}[]');
const MAX_KEY_CHARACTERS = 64;

interface JsonPartHandler {
  /** An object that is the value of a top-level key, or an element of the array under that key. */
  part(key: string, json: string): void;
  endOfDocument(): void;
  fail(cause: string): never;
}

/** Cuts JSON documents into their objects, so that a long array needs neither one string nor one parse. */
export class JsonSplitter {
  lineNumber = 1;
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private key = '';
  /** The depth at which the part being collected was opened; 0 if there is none. */
  private partDepth = 0;
  private pieces: Buffer[] = [];
  private pieceBytes = 0;

  constructor(private readonly handler: JsonPartHandler) {}

  get isInDocument(): boolean {
    return this.depth > 0;
  }

  write(chunk: Buffer): void {
    let partStart = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === LF) this.lineNumber++;
      else if (this.isInString) this.readInString(byte);
      else if (byte === QUOTE && this.depth > 0) {
        this.isInString = true;
        if (this.depth === 1) this.key = '';
      } else if (byte === OPEN_OBJECT || (byte === OPEN_ARRAY && this.depth > 0)) {
        if (byte === OPEN_OBJECT && this.depth > 0 && this.partDepth === 0)
          [this.partDepth, partStart] = [this.depth, at];
        this.depth++;
      } else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && this.depth > 0) {
        if (--this.depth === 0) this.handler.endOfDocument();
        else if (this.depth === this.partDepth) this.endPart(chunk.subarray(partStart, at + 1));
      }
    }
    if (this.partDepth > 0) this.keep(Buffer.from(chunk.subarray(partStart)));
  }

  private readInString(byte: number): void {
    if (byte === QUOTE && !this.isEscaped) this.isInString = false;
    else if (this.depth === 1 && this.key.length < MAX_KEY_CHARACTERS) this.key += String.fromCharCode(byte);
    this.isEscaped = byte === BACKSLASH && !this.isEscaped;
  }

  private keep(piece: Buffer): void {
    this.pieces.push(piece);
    this.pieceBytes += piece.length;
    if (this.pieceBytes > MAX_LINE_BYTES)
      this.handler.fail(`an object is longer than the limit of ${MAX_LINE_BYTES} bytes`);
  }

  private endPart(lastPiece: Buffer): void {
    this.keep(lastPiece);
    const json = Buffer.concat(this.pieces).toString();
    this.pieces = [];
    this.pieceBytes = this.partDepth = 0;
    this.handler.part(this.key, json);
  }
}
