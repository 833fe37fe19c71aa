import { DelayLine } from '../engine/delay-line.js';
import { Timer } from '../engine/event-queue.js';
import type { Flow } from '../links/passage.js';
import { DEFAULT_PARETO_SHAPE, type LongTcpSpec, type TcpSpec, type TransfersSpec } from '../scenario.js';
import { TcpReceiver } from '../tcp/receiver.js';
import { SackSender } from '../tcp/sack-sender.js';
import { DEFAULT_TCP_SETTINGS, TcpSender, type Sender } from '../tcp/sender.js';
import { paretoOfMean, type Source, type SourceContext } from './source.js';

/** By default a round trip is the link's delay, both ways, and this much outside it. */
const ACCESS_ROUND_TRIP_SECONDS = 0.00436;
const STARTS_WITHIN_SECONDS = 1;
/** Under overload transfers pile up; further ones are turned away, so that memory stays bounded. */
const MOST_OPEN_TRANSFERS = 10_000;

/** A sender whose segments cross the link, and whose acknowledgements come back without loss or queueing. */
function connect(spec: TcpSpec, context: SourceContext, onAllAcked?: () => void): Sender {
  const { events, link, flow, random } = context;
  const { bytes, maxWindowPackets = DEFAULT_TCP_SETTINGS.maxWindowPackets, roundTripSpread = 0 } = spec;
  const typicalSeconds = spec.roundTripSeconds ?? 2 * link.delaySeconds + ACCESS_ROUND_TRIP_SECONDS;
  const roundTripSeconds = typicalSeconds * (1 + roundTripSpread * (2 * random.uniform() - 1));
  const returnSeconds = roundTripSeconds - link.delaySeconds;

  const isCubic = spec.congestion === 'cubic';
  // A CUBIC sender numbers its transmissions, and has each number echoed.
  const receiver = isCubic ? undefined : new TcpReceiver();
  const acks = new DelayLine(events, (ack) => sender.receiveAck(ack));
  const connection: Flow = {
    id: flow.id,
    kind: flow.kind,
    // Segments arrive in the order they were sent, so the receiver can answer ahead of time.
    onFate: (seq, { fate, arrivalSeconds }) => {
      if (fate === 'delivered') acks.push(arrivalSeconds + returnSeconds, receiver?.receive(seq) ?? seq);
    },
  };
  const transmit = (seq: number): void => link.offer(connection, seq, bytes);
  const settings = { ...DEFAULT_TCP_SETTINGS, maxWindowPackets };
  const sender: Sender = isCubic
    ? new SackSender(events, settings, transmit, onAllAcked)
    : new TcpSender(events, settings, transmit, onAllAcked);
  return sender;
}

/** One TCP flow that always has more to send. */
export class LongTcpSource implements Source {
  private readonly sender: Sender;
  private readonly timer = new Timer(() => this.sender.send(Infinity));

  constructor(
    private readonly spec: LongTcpSpec,
    private readonly context: SourceContext,
  ) {
    this.sender = connect(spec, context);
  }

  start(): void {
    const { events, random } = this.context;
    const { startSeconds = 0, stopSeconds = Infinity } = this.spec;
    // Flows that started at one instant would stay in step.
    const withinSeconds = Math.min(STARTS_WITHIN_SECONDS, (stopSeconds - startSeconds) / 10);
    events.set(this.timer, events.nowSeconds + random.uniform() * withinSeconds);
  }

  stop(): void {
    this.context.events.cancel(this.timer);
    this.sender.stopSending();
  }
}

/** TCP transfers of Pareto sizes that begin at Poisson times. Those under way at a stop run to their end. */
export class TransfersSource implements Source {
  private openTransfers = 0;
  private readonly timer = new Timer(() => this.beginTransfer());

  constructor(
    private readonly spec: TransfersSpec,
    private readonly context: SourceContext,
  ) {}

  start(): void {
    this.awaitNextTransfer();
  }

  stop(): void {
    this.context.events.cancel(this.timer);
  }

  private awaitNextTransfer(): void {
    const { events, random } = this.context;
    events.set(this.timer, events.nowSeconds + random.exponential(1 / this.spec.perSecond));
  }

  private beginTransfer(): void {
    this.awaitNextTransfer();
    if (this.openTransfers >= MOST_OPEN_TRANSFERS) return;
    this.openTransfers++;
    const { meanPackets, shape = DEFAULT_PARETO_SHAPE } = this.spec;
    const packets = Math.ceil(paretoOfMean(this.context.random, meanPackets, shape));
    connect(this.spec, this.context, () => this.openTransfers--).send(packets);
  }
}
