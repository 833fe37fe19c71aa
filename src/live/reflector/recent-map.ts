/** Holds at most `capacity` entries, among them always the half that were used last. */
export class RecentMap<Value> {
  private young = new Map<string, Value>();
  private old = new Map<string, Value>();

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    const value = this.young.get(key);
    if (value !== undefined) return value;
    const aged = this.old.get(key);
    return aged === undefined ? undefined : this.add(key, aged);
  }

  add(key: string, value: Value): Value {
    if (this.young.size >= this.capacity / 2) [this.old, this.young] = [this.young, new Map<string, Value>()];
    this.young.set(key, value);
    return value;
  }
}
