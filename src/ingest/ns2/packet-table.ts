/** A packet is forgotten once this many later ones have been made. */
const SLOTS = 2 ** 20;
const MAX_UID = 2 ** 31 - 2;

const slotOf = (uid: number): number => 3 * (uid & (SLOTS - 1));

/** Where each recent packet is kept. ns-2 numbers its packets in order, so the number's low bits are a slot. */
export class PacketTable {
  /** Three integers a slot: the packet's number plus one, its flow, and its index in that flow. */
  private readonly slots = new Int32Array(3 * SLOTS);

  static isUid(uid: number): boolean {
    return Number.isInteger(uid) && uid >= 0 && uid <= MAX_UID;
  }

  has(uid: number): boolean {
    return this.slots[slotOf(uid)] === uid + 1;
  }

  set(uid: number, flowNumber: number, index: number): void {
    const slot = slotOf(uid);
    this.slots[slot] = uid + 1;
    this.slots[slot + 1] = flowNumber;
    this.slots[slot + 2] = index;
  }

  flowNumber(uid: number): number {
    return this.slots[slotOf(uid) + 1];
  }

  index(uid: number): number {
    return this.slots[slotOf(uid) + 2];
  }
}
