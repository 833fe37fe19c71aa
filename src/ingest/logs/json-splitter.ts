const [LF, QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('\n"\\{}[]');
const MAX_KEY_BYTES = 200;
/** Keys are kept down to this depth. */
const KEYED_DEPTH = 2;

/** Says which objects it wants, and is handed them. `keys` lead from the document to the object. */
export interface JsonPartHandler {
  /** The most bytes that the object that opens here may take, or 0 to look inside it. A document has depth 0. */
  limitOfPart(depth: number, keys: readonly string[]): number;
  part(json: string, keys: readonly string[]): void;
  endOfDocument(): void;
  fail(cause: string): never;
}

/**
 * Cuts JSON documents into their objects, so that a long array needs neither one string nor one parse.
 * The documents may follow each other, or be the elements of an array.
 */
export class JsonSplitter {
  lineNumber = 1;
  private depth = 0;
  private isInOuterArray = false;
  private isInString = false;
  private isEscaped = false;
  private readonly keys = ['', ''];
  /** The depth at which the part being collected was opened; -1 if there is none. */
  private partDepth = -1;
  private partLimitBytes = 0;
  private pieces: Buffer[] = [];
  private pieceBytes = 0;

  constructor(private readonly handler: JsonPartHandler) {}

  /** Whether the input would be cut off if it ended here. */
  get isUnfinished(): boolean {
    return this.depth > 0 || this.isInOuterArray;
  }

  write(chunk: Buffer): void {
    let partStart = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === LF) this.lineNumber++;
      else if (this.isInString) this.readInString(byte);
      else if (byte === OPEN_OBJECT) {
        if (this.partDepth < 0 && (this.partLimitBytes = this.handler.limitOfPart(this.depth, this.keys)) > 0)
          [this.partDepth, partStart] = [this.depth, at];
        this.depth++;
      } else if (this.depth === 0) {
        if (byte === OPEN_ARRAY || byte === CLOSE_ARRAY) this.isInOuterArray = byte === OPEN_ARRAY;
      } else if (byte === QUOTE) {
        this.isInString = true;
        if (this.isAmongKeys()) this.keys[this.depth - 1] = '';
      } else if (byte === OPEN_ARRAY) this.depth++;
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (--this.depth === this.partDepth) this.endPart(chunk.subarray(partStart, at + 1));
        if (this.depth === 0) this.handler.endOfDocument();
      }
    }
    if (this.partDepth >= 0) this.keep(Buffer.from(chunk.subarray(partStart)));
  }

  /** The last string before an object or an array is its key. */
  private isAmongKeys(): boolean {
    return this.partDepth < 0 && this.depth <= KEYED_DEPTH;
  }

  private readInString(byte: number): void {
    if (byte === QUOTE && !this.isEscaped) this.isInString = false;
    else if (this.isAmongKeys() && this.keys[this.depth - 1].length < MAX_KEY_BYTES)
      this.keys[this.depth - 1] += String.fromCharCode(byte);
    this.isEscaped = byte === BACKSLASH && !this.isEscaped;
  }

  private keep(piece: Buffer): void {
    this.pieces.push(piece);
    this.pieceBytes += piece.length;
    if (this.pieceBytes > this.partLimitBytes)
      this.handler.fail(`an object is longer than the limit of ${this.partLimitBytes} bytes`);
  }

  private endPart(lastPiece: Buffer): void {
    this.keep(lastPiece);
    const json = Buffer.concat(this.pieces).toString();
    this.pieces = [];
    this.pieceBytes = 0;
    this.partDepth = -1;
    this.handler.part(json, this.keys);
  }
}
