import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, Trace } from '../format.js';
import { Capture } from './capture.js';
import { FlowIds } from './flow-ids.js';
import { Allowance } from './limits.js';
import { associate } from './pair/associate.js';
import { sortByDirection } from './pair/direction.js';
import { PacketStore } from './pair/packet-store.js';
import { flowOfPassage } from './pair/passage-flow.js';
import { Passage, type End } from './pair/passage.js';

type Side = Omit<End, 'legs'>;

interface CapturePair {
  sender: { write(chunk: Buffer): void };
  receiver: { write(chunk: Buffer): void };
  end(): Trace;
}

function openSide(fileName: string): Side {
  const store = new PacketStore(fileName);
  return { store, capture: new Capture(fileName, store) };
}

function passagesBetween(sender: Side, receiver: Side): Passage[] {
  const partners = [...associate(sender.store, receiver.store)].sort(([a], [b]) => a.first - b.first);
  new Allowance(sender.capture.fileName).checkFlows(partners.length);
  return partners.map(([leg, legs]) => new Passage({ ...sender, legs: [leg] }, { ...receiver, legs }));
}

function flowsBetween(sender: Side, receiver: Side, wantedId: string | undefined): ProbeFlow[] {
  const { forward, backward, seemsSwapped } = sortByDirection(passagesBetween(sender, receiver));
  const ids = new FlowIds();
  const flowsOf = (passages: Passage[]): ProbeFlow[] =>
    passages.flatMap((passage) => {
      const [{ kind, route, ssrc }] = passage.from.legs;
      const id = ids.claim(FlowIds.stem(kind, route, ssrc));
      return (wantedId ?? id) === id ? [flowOfPassage(passage, id)] : [];
    });
  const swapped = {
    code: 'captures-swapped',
    message: `This flow goes from ${receiver.capture.fileName} to ${sender.capture.fileName}, and was read that way round.`,
  };
  const returning = (flow: ProbeFlow): ProbeFlow => ({ ...flow, warnings: [swapped, ...flow.warnings] });
  return [...flowsOf(forward), ...(seemsSwapped ? flowsOf(backward).map(returning) : [])];
}

/** Matches the UDP packets and echo requests of a sender's capture with a receiver's. Write to them in any order. */
export function openCapturePair(senderName: string, receiverName: string, options: ReadOptions): CapturePair {
  const sender = openSide(senderName);
  const receiver = openSide(receiverName);
  return {
    sender: sender.capture,
    receiver: receiver.capture,
    end() {
      const warnings = [...sender.capture.end(), ...receiver.capture.end()];
      const flows = flowsBetween(sender, receiver, options.flowId);
      const both = `${sender.capture.describeContents()} at the sender and ${receiver.capture.describeContents()} at the receiver`;
      return {
        format: sender.capture.format,
        packets: sender.capture.packets + receiver.capture.packets,
        flows,
        contents: flows.length > 0 || options.flowId ? both : `${both}, with no UDP packet or ping in both`,
        warnings,
      };
    },
  };
}
