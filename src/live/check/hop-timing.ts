// Finds where the queue is, beside a check. The echoes take places in a buffer that counts packets, and would make it
// look smaller. So they stop once a queue has stood long enough to place it, which is before most of its overflows.
import { openPinger } from '../echo/open-pinger.js';
import { HopWatch } from '../hops/hop-watch.js';
import type { QueuePlace } from '../hops/queue-place.js';
import { Gauge } from './plan/gauge.js';
import type { Plan } from './steps.js';

/** A wait that an echo can see over a router's own unsteadiness. */
const STANDING_SECONDS = 0.005;
/** For some ten echoes to each hop. */
const STOOD_SECONDS = { least: 0.5, perHop: 0.08 };

/** A plan that has the hops timed while it runs. */
export interface TimedPlan extends Plan {
  /** Stops the echoes. Null unless they found the queue, since they may have stopped too soon to rule one out. */
  place(): QueuePlace | null;
}

/** The routers on the way to a reflector. */
export class HopTiming {
  /** Null if there is no router to time. Unless `insists`, also if each echo would cost a process, which upsets the pace. */
  static async open(address: string, insists: boolean): Promise<HopTiming | null> {
    const pinger = openPinger(address);
    if (insists || pinger.hasKernelTimes) {
      const watch = await HopWatch.open(address, pinger);
      const { hops } = watch.time()();
      if (hops.slice(0, -1).some(({ idleSeconds }) => idleSeconds !== null))
        return new HopTiming(watch, hops.length);
    }
    pinger.close();
    return null;
  }

  private constructor(
    private readonly watch: HopWatch,
    private readonly hops: number,
  ) {}

  /** Starts the echoes. */
  beside(plan: Plan): TimedPlan {
    const [gauge, stop] = [new Gauge(), this.watch.time()];
    let leftSeconds = Math.max(STOOD_SECONDS.least, STOOD_SECONDS.perHop * this.hops);
    let lastSeconds = 0;
    let place: QueuePlace | undefined;
    return {
      next(feedback) {
        if (!place) {
          gauge.update(feedback);
          if (gauge.standingSeconds > STANDING_SECONDS) leftSeconds -= feedback.elapsedSeconds - lastSeconds;
          lastSeconds = feedback.elapsedSeconds;
          if (leftSeconds <= 0) place = stop();
        }
        return plan.next(feedback);
      },
      place: () => ((place ??= stop()).status === 'found' ? place : null),
    };
  }

  close(): void {
    this.watch.close();
  }
}
