/** Distinct probes. */
export interface Counts {
  sent: number;
  received: number;
}

const UNKNOWN_CAUSE = 'The log may have been edited or filtered, or have lines that are not understood.';

/** Compares what a log's own summaries count with what was read. All differences make one warning. */
export class SummaryCheck {
  private first: string | undefined;
  private differing = 0;

  /** `place` can follow "the summary", as in "in line 12". `cause` is a sentence, if the cause is known. */
  compare(place: string, stated: Counts, read: Counts, cause = UNKNOWN_CAUSE): void {
    if (stated.sent === read.sent && stated.received === read.received) return;
    const counts = ({ sent, received }: Counts): string => `${sent} sent and ${received} received`;
    this.note(`the summary ${place} counts ${counts(stated)}, but ${counts(read)} are read. ${cause}`);
  }

  /** For a difference of another kind. */
  note(sentence: string): void {
    this.differing++;
    this.first ??= sentence;
  }

  report(warn: (code: string, sentence: string) => void): void {
    const others = this.differing > 1 ? ` In all, ${this.differing} summaries differ.` : '';
    if (this.first) warn('summary-differs', this.first + others);
  }
}
